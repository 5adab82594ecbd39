-- same: Direct Even Odd ByHand
type function link(rest)
	return types.newtable({ [types.singleton("next")] = types.optional(rest) })
end

type Direct = link<Direct>
type Even = link<Odd>
type Odd = link<Even?>
type ByHand = { next: ByHand? }
