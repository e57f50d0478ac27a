package upload

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/format"
	"github.com/tstar/tstar/internal/portfolio/adjust"
	"github.com/tstar/tstar/internal/portfolio/check"
	"github.com/tstar/tstar/internal/portfolio/validate"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// Check describes files as `tstar check` does. Faults in them are part of the answer.
func Check(ctx context.Context, request *pb.CheckFilesRequest) (*pb.CheckFilesResponse, error) {
	answer := &pb.CheckFilesResponse{}
	err := ask(ctx, forChecking, request.GetFiles(), request.GetReadOptions(), pb.Question_SIMULATE, request.GetOptions(), answer)
	return answer, noteFaults(answer, err)
}

// check is the child's part of Check.
func (o order) check(options *pb.Options) (*pb.CheckFilesResponse, error) {
	portfolio, readings, err := format.Inspect(o.Sources, o.Reading)
	answer := &pb.CheckFilesResponse{Readings: readings}
	if err == nil {
		err = format.Locate(describe(answer, portfolio, options), o.Sources, o.Reading)
	}
	return answer, noteFaults(answer, err)
}

func describe(answer *pb.CheckFilesResponse, portfolio *pb.Portfolio, options *pb.Options) error {
	if err := validate.Options(pb.Question_SIMULATE, options); err != nil {
		return err
	}
	portfolio, err := adjust.Apply(portfolio, options)
	if err != nil {
		return err
	}
	if err := validate.Portfolio(portfolio, options); err != nil {
		return err
	}
	answer.Deadline, answer.DeadlineDate, answer.Confidence = portfolio.Deadline, portfolio.DeadlineDate, portfolio.Confidence
	for _, project := range portfolio.Projects {
		if project.Deadline != nil || project.DeadlineDate != "" {
			answer.OtherDeadlines++
		}
	}
	for _, activity := range portfolio.Activities {
		if activity.Deadline != nil || activity.DeadlineDate != "" {
			answer.OtherDeadlines++
		}
	}
	answer.Check, err = check.Check(portfolio)
	return err
}

// noteFaults moves bad input into the answer, and returns any other error.
func noteFaults(answer *pb.CheckFilesResponse, err error) error {
	list, ok := errors.AsType[*diag.FaultList](err)
	if !ok {
		return err
	}
	for _, fault := range list.Faults {
		answer.Faults = append(answer.Faults, &pb.Fault{Place: validText(fault.Place), Cause: validText(fault.Cause)})
	}
	if list.More > 0 {
		answer.Faults = append(answer.Faults, &pb.Fault{Cause: fmt.Sprintf("and %d more faults", list.More)})
	}
	return nil
}

// validText mends a quotation that was cut within a character, which protobuf would refuse.
func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }
