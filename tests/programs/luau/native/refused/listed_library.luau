--!nocheck
-- refuses: 3 library table
for name in pairs(math) do print(name) end
