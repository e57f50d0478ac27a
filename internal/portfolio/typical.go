package portfolio

import pb "github.com/tstar/tstar/proto/tstar/v1"

// TypicalName is what options call the built-in profile.
const TypicalName = "typical"

// Typical returns the built-in uncertainty profile.
func Typical() *pb.Profile {
	return &pb.Profile{
		Source:            "finished projects, small and mostly construction (Batselier and Vanhoucke, 2015)",
		ActivityDeviation: 0.1, ProjectMedian: new(1.03), ProjectDeviationBelow: 0.08, ProjectDeviationAbove: 0.25,
	}
}

// ProfileOf returns the profile that valid options hold or name, or nil.
func ProfileOf(o *pb.Options) *pb.Profile {
	if o.GetProfile() == nil && o.GetUncertainty() == TypicalName {
		return Typical()
	}
	return o.GetProfile()
}
