// Package cpm computes a portfolio's dates as planning tools do, and compares them with theirs.
package cpm

import (
	"github.com/tstar/tstar/internal/fault"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Check describes a portfolio that package validate has accepted.
func Check(*pb.Portfolio) (*pb.Check, error) { return nil, fault.New("", "check is not written yet") }
