## Moments in time, as nanoseconds since the start of 1970.
module [
    Utc, now!, to_iso_8601, delta_as_millis, delta_as_nanos,
    to_millis_since_epoch, from_millis_since_epoch, to_nanos_since_epoch, from_nanos_since_epoch,
]

Utc := I128 implements [Inspect]

now! : {} => Utc
now! = |{}| @Utc(Num.to_i128(coil_unix_nanos!({})))

to_nanos_since_epoch : Utc -> I128
to_nanos_since_epoch = |@Utc(count)| count

from_nanos_since_epoch : I128 -> Utc
from_nanos_since_epoch = |count| @Utc(count)

to_millis_since_epoch : Utc -> I128
to_millis_since_epoch = |@Utc(count)| count // 1_000_000

from_millis_since_epoch : I128 -> Utc
from_millis_since_epoch = |count| @Utc(count * 1_000_000)

## The time between two moments, in either order.
delta_as_nanos : Utc, Utc -> U128
delta_as_nanos = |@Utc(a), @Utc(b)| Num.to_u128(Num.sub_wrap(Num.max(a, b), Num.min(a, b)))

delta_as_millis : Utc, Utc -> U128
delta_as_millis = |a, b| delta_as_nanos(a, b) // 1_000_000

## As in `2024-02-29T13:05:09Z`.
to_iso_8601 : Utc -> Str
to_iso_8601 = |@Utc(count)|
    seconds = div_floor(count, 1_000_000_000)
    days = div_floor(seconds, 86_400)
    clock = seconds - days * 86_400
    { year, month, day } = date(days)
    time = "${padded(clock // 3600, 2)}:${padded((clock // 60) % 60, 2)}:${padded(clock % 60, 2)}"
    "${padded(year, 4)}-${padded(month, 2)}-${padded(day, 2)}T${time}Z"

## Counts in eras of 400 years that begin on 1 March, which puts each leap day at the end of its
## year (Howard Hinnant's `civil_from_days`).
date : I128 -> { year : I128, month : I128, day : I128 }
date = |days_since_1970|
    days = days_since_1970 + 719_468
    era = div_floor(days, 146_097)
    in_era = days - era * 146_097
    years = (in_era - in_era // 1460 + in_era // 36_524 - in_era // 146_096) // 365
    in_year = in_era - (365 * years + years // 4 - years // 100)
    months = (5 * in_year + 2) // 153
    day = in_year - (153 * months + 2) // 5 + 1
    { year: era * 400 + years + months // 10, month: (months + 2) % 12 + 1, day }

div_floor : I128, I128 -> I128
div_floor = |a, b| if a % b < 0 then a // b - 1 else a // b

padded : I128, U64 -> Str
padded = |n, width|
    digits = Num.to_str(Num.abs(n))
    zeros = Str.repeat("0", Num.sub_saturated(width, Str.count_utf8_bytes(digits)))
    if n < 0 then "-${zeros}${digits}" else "${zeros}${digits}"

coil_unix_nanos! : {} => I64
