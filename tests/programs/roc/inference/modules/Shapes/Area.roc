module [Area, area, validate]

Area implements
    area : a -> U64 where a implements Area
    validate : a -> Result U64 [Empty] where a implements Area
