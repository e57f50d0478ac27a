package wire

import (
	"encoding/base64"
	"errors"
	"fmt"
	"sort"
	"strings"
	"unicode/utf8"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/tstar/tstar/internal/diag"
)

const (
	// Clients other than Go's reset a stream whose trailers pass 8 KiB. This leaves room for the
	// names of the headers, and for what a proxy adds.
	mostTrailerBytes = 7 << 10
	// A place or a cause is cut to this in a status that is too large, so that one fault always fits.
	longestFaultPart = 500

	moreFaults = "and %d more faults"
)

// Refusal turns bad input into InvalidArgument, with each fault as a detail.
func Refusal(faults *diag.FaultList) error {
	detail := &errdetails.BadRequest{}
	add := func(place, cause string) {
		detail.FieldViolations = append(detail.FieldViolations, &errdetails.BadRequest_FieldViolation{Field: validText(place), Description: validText(cause)})
	}
	for _, f := range faults.Faults {
		add(f.Place, f.Cause)
	}
	if faults.More > 0 {
		add("", fmt.Sprintf(moreFaults, faults.More))
	}
	plain := status.New(codes.InvalidArgument, validText(faults.Error()))
	if detailed, err := plain.WithDetails(detail); err == nil {
		return detailed.Err()
	}
	return plain.Err()
}

// Faults undoes Refusal. It returns nil for any error but InvalidArgument.
func Faults(err error) *diag.FaultList {
	var carrier interface{ GRPCStatus() *status.Status }
	if !errors.As(err, &carrier) || carrier.GRPCStatus().Code() != codes.InvalidArgument {
		return nil
	}
	faults := &diag.FaultList{}
	for _, detail := range carrier.GRPCStatus().Details() {
		bad, _ := detail.(*errdetails.BadRequest)
		for _, v := range bad.GetFieldViolations() {
			var more int
			if _, err := fmt.Sscanf(v.Description, moreFaults, &more); err == nil && v.Field == "" {
				faults.More += more
			} else {
				faults.Faults = append(faults.Faults, diag.Fault{Place: v.Field, Cause: v.Description})
			}
		}
	}
	if len(faults.Faults) == 0 {
		faults.Add("", "%s", carrier.GRPCStatus().Message())
	}
	return faults
}

// Fit shortens a status until every gRPC client can take it. A Refusal keeps its first faults and
// counts the rest; any other status keeps the start of its message.
func Fit(err error) error {
	if err == nil || fits(err) {
		return err
	}
	whole := status.Convert(err)
	if faults := Faults(err); faults != nil && len(whole.Details()) > 0 {
		for i, f := range faults.Faults {
			faults.Faults[i] = diag.Fault{Place: Shorten(f.Place, longestFaultPart), Cause: Shorten(f.Cause, longestFaultPart)}
		}
		return largestThatFits(len(faults.Faults), func(kept int) error {
			return Refusal(&diag.FaultList{Faults: faults.Faults[:kept], More: faults.More + len(faults.Faults) - kept})
		})
	}
	return largestThatFits(len(whole.Message()), func(kept int) error { return status.Error(whole.Code(), Shorten(whole.Message(), kept)) })
}

func largestThatFits(most int, keeping func(n int) error) error {
	return keeping(sort.Search(most, func(n int) bool { return !fits(keeping(n + 1)) }))
}

// fits measures a status as it travels: the message with percent escapes and, if there are
// details, the whole status once more in base64.
func fits(err error) bool {
	s := status.Convert(err).Proto()
	var size int
	for _, r := range s.Message { // a stray byte travels as U+FFFD, which is what this loop sees
		if r < ' ' || r > '~' || r == '%' {
			size += len("%XX") * utf8.RuneLen(r)
		} else {
			size++
		}
	}
	if len(s.Details) > 0 {
		size += base64.StdEncoding.EncodedLen(proto.Size(s))
	}
	return size <= mostTrailerBytes
}

// Shorten cuts text to at most size bytes, between characters, and marks the cut.
func Shorten(text string, size int) string {
	const mark = "..."
	if len(text) > size {
		text = strings.ToValidUTF8(text[:max(0, size-len(mark))], "") + mark
	}
	return validText(text)
}

// validText is text that protobuf can carry.
func validText(text string) string { return strings.ToValidUTF8(text, "?") }
