--!nocheck
-- refuses: 3 library changed
function string.trim(s) return s:match("^%s*(.-)%s*$") end
