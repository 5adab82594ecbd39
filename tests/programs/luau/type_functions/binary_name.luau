-- rejects: 8 UTF-8
type function binary()
	local result = types.newtable()
	result:setproperty(types.singleton("\xff"), types.number)
	return result
end

type A = binary<>
