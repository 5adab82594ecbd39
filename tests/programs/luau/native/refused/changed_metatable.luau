--!nocheck
-- refuses: 6 metatable changed field
local Egg, Hen = { __index = { name = "egg" } }, { __index = { name = "hen" } }
local bird = setmetatable({}, Egg)
print(bird.name)
setmetatable(bird, Hen)
