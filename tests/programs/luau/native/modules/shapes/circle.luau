local registry = require("../registry")
registry.add("circle")

return {
	area = function(radius: number): number
		if radius < 0 then
			error("negative radius", 0)
		end
		return 3 * radius * radius
	end,
}
