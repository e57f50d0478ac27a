package portfolio

import pb "github.com/tstar/tstar/proto/tstar/v1"

// TypicalName is what options call the built-in profile.
const TypicalName = "typical"

// Typical returns the built-in uncertainty profile. Its values are what package calibrate fits to
// the finished projects that docs/uncertainty.md describes, and a long test there holds them to that.
func Typical() *pb.Profile {
	return &pb.Profile{
		Source:            "76 finished projects, small and mostly construction (Batselier and Vanhoucke, 2015)",
		ActivityDeviation: 0.108, ProjectMedian: new(1.0), ProjectDeviationBelow: 0.1, ProjectDeviationAbove: 0.252, Persistence: 0.287,
	}
}

// ProfileOf returns the profile that valid options hold or name, or nil.
func ProfileOf(o *pb.Options) *pb.Profile {
	if o.GetProfile() == nil && o.GetUncertainty() == TypicalName {
		return Typical()
	}
	return o.GetProfile()
}
