module accounts

go 1.27

require tenter v0.0.0

replace tenter => ../../../guest-sdk/go
