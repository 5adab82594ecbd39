expect Num.ceiling(170141183460469231731.5dec) == 170141183460469231732i128
expect Num.round(170141183460469231731.5dec) == 170141183460469231732i128
expect Num.floor(-170141183460469231731.5dec) == -170141183460469231732i128
expect Num.round(-170141183460469231731.5dec) == -170141183460469231732i128
expect Num.floor(-0.5dec) == 0u8 and Num.ceiling(255.5dec) == 255u8 and Num.round(-2.5dec) == -3i8
expect Num.pow(10dec, -30) == 0 and Num.pow(-2dec, -1001) == 0 and Num.pow(2dec, -2) == 0.25
expect Num.pow(0.5dec, -60) == 1152921504606846976

# Of two shortest texts that are equally near, the even one.
expect Num.to_str(0.0000000298023223876953125f64) == "0.000000029802322387695312"
expect Num.to_str(1125899906842624.25f64) == "1125899906842624.2" and Num.to_str(2097152.25f32) == "2097152.2"
expect Num.to_str(2097152.75f32) == "2097152.8"
