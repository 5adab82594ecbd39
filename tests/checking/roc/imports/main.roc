app [main!] {
    pf: platform "https://example.com/basic-cli/0.20.0/hash.tar.br",
    util: "util/main.roc",
    json: "https://example.com/json.tar.br", # error
    gone: "gone/main.roc", # error
}

import Geometry.Shape as Shape exposing [Shape, aera] # error
import Missing exposing [helper] # error
import Ping
import util.Private # error
import utl.Text # error
import json.Json
import "absent.txt" as text : Str # error

main! = |_args|
    _ = (Shape.secret, Ping.ping, helper, Json.decode, Missing.other, text) # error
    _ = @Shape(1) # error
    Ok({})
