package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"os"
	"strings"

	"github.com/spf13/pflag"
	"go.uber.org/zap"

	"github.com/tstar/tstar/internal/cluster/client"
	"github.com/tstar/tstar/internal/cluster/secure"
	"github.com/tstar/tstar/internal/diag"
	"github.com/tstar/tstar/internal/task"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// remoteFlags name a cluster and the secrets that it asks for.
type remoteFlags struct {
	server, requestID string
	caller            string
	priority          int32
	labels            map[string]string
	secrets           secure.Config
}

func (f *remoteFlags) register(flags *pflag.FlagSet) {
	f.registerConnection(flags)
	flags.StringVar(&f.requestID, "request-id", "", "name the cluster's job `ID`, so that the same command picks it up again")
	flags.StringVar(&f.caller, "caller", "", "submit the cluster's job as `NAME`, unless the token names its caller")
	flags.Int32Var(&f.priority, "priority", 0, "among your jobs on the cluster, a higher `N` goes first")
	labelFlag(flags, &f.labels, "label the cluster's job with `KEY=VALUE`; may be repeated")
}

// labelFlag takes each value whole, where pflag's own map would split it at commas.
func labelFlag(flags *pflag.FlagSet, labels *map[string]string, usage string) {
	*labels = map[string]string{}
	flags.Func("label", usage, func(text string) error {
		key, value, ok := strings.Cut(text, "=")
		if !ok || key == "" {
			return errors.New("write KEY=VALUE")
		}
		(*labels)[key] = value
		return nil
	})
}

// check refuses what only a cluster could honour, where there is none.
func (f *remoteFlags) check() error {
	if !f.enabled() && (f.caller != "" || f.priority != 0 || len(f.labels) > 0) {
		return diag.NewFault("--server", "is needed for --caller, --priority and --label, which describe a cluster's job")
	}
	return nil
}

func (f *remoteFlags) registerConnection(flags *pflag.FlagSet) {
	flags.StringVar(&f.server, "server", "", "run on the cluster at `ADDR` (host:port; list several coordinators with commas)")
	flags.StringVar(&f.secrets.CAFile, "tls-ca", "", "PEM `FILE` of the authority that signs the cluster's certificate")
	flags.StringVar(&f.secrets.CertFile, "tls-cert", "", "PEM `FILE` of a client certificate for the cluster")
	flags.StringVar(&f.secrets.KeyFile, "tls-key", "", "PEM `FILE` of that certificate's key")
	flags.StringVar(&f.secrets.TokenFile, "token-file", "", "`FILE` holding the cluster's bearer token (or set TSTAR_TOKEN)")
	flags.BoolVar(&f.secrets.Insecure, "insecure", false, "call a cluster on another machine without TLS")
}

func (f *remoteFlags) enabled() bool { return f.server != "" }

func (f *remoteFlags) dial() (*client.Client, error) {
	f.secrets.Token = os.Getenv(tokenVariable)
	identity, err := secure.Load(f.secrets, zap.NewNop())
	if err != nil {
		return nil, err
	}
	return client.Dial(f.server, identity)
}

func (f *remoteFlags) solve(ctx context.Context, p *pb.Portfolio, kind pb.Question_Task, o *pb.Options, hooks task.Hooks) (*pb.Result, error) {
	cluster, err := f.dial()
	if err != nil {
		return nil, err
	}
	defer cluster.Close()
	return cluster.Solve(ctx, &pb.SubmitJobRequest{
		Portfolio: p, Task: kind, Options: o, RequestId: cmp.Or(f.requestID, rand.Text()), Caller: f.caller, Priority: f.priority, Labels: f.labels,
	}, hooks)
}
