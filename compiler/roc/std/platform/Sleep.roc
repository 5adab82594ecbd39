## Waiting.
module [millis!]

millis! : U64 => {}
millis! = |count| coil_sleep!(count)

coil_sleep! : U64 => {}
