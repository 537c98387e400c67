module tenter

go 1.27
