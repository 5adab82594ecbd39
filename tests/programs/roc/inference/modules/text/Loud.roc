module [shout]

import Mark

shout = |text| Str.concat(text, Mark.mark)
