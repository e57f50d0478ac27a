package upload

import (
	"reflect"

	"github.com/tstar/tstar/internal/format"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// MessageOf undoes format.OptionsOf, for a program that sends files on. The two types name their
// fields alike, so a new input flag needs nothing here.
func MessageOf(options format.ReadOptions) *pb.ReadOptions {
	message := &pb.ReadOptions{}
	for field, value := range reflect.ValueOf(options).Fields() {
		if same := reflect.ValueOf(message).Elem().FieldByName(field.Name); same.IsValid() {
			same.Set(value)
		}
	}
	return message
}
