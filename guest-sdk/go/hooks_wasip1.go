package tenter

import "tenter/internal/abi"

func init() { abi.Hooks, abi.Run = hookNames, runHook }
