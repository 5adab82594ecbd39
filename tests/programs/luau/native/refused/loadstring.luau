--!nocheck
-- refuses: 3 loadstring require
loadstring("print(1)")()
