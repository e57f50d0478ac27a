package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/cli/browser"
	"github.com/spf13/cobra"

	"github.com/tstar/tstar/internal/cluster/etcd"
	"github.com/tstar/tstar/internal/cluster/upload"
	"github.com/tstar/tstar/internal/daemon"
	"github.com/tstar/tstar/internal/diag"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// An openRun is the open command, with its flags.
type openRun struct {
	in        inputFlags
	dataDir   string
	noBrowser bool
}

func openCommand() *cobra.Command {
	run := &openRun{}
	cmd := &cobra.Command{
		Use:   "open [FILE...]",
		Short: "Plan in the browser: drop a schedule on a page, and read the answer",
		Long: `Serve tstar's page to this machine alone, on a free port, and open the browser on it.
Nothing leaves the machine. Runs are kept for 90 days, and are there the next time.
On Windows, a double click on tstar.exe does the same.`,
		Example: "  tstar open\n  tstar open site.xer --with estimates.xlsx",
		GroupID: "solve",
		RunE:    run.run,
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().BoolVar(&run.noBrowser, "no-browser", false, "only print the page's address")
	cmd.Flags().StringVar(&run.dataDir, "data-dir", "", "keep runs in this `DIR` (default: tstar/runs in the user's cache folder)")
	run.in.register(cmd)
	return cmd
}

func (r *openRun) run(cmd *cobra.Command, files []string) error {
	opened, err := r.load(cmd, files)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // so that a second signal ends it at once

	dir, err := r.dataDir, error(nil)
	if dir == "" {
		dir, err = os.UserCacheDir()
		dir = filepath.Join(dir, "tstar", "runs")
	}
	if err == nil {
		if err = r.serve(ctx, cmd, dir, opened); r.dataDir != "" || !errors.Is(err, etcd.ErrInUse) {
			return err
		}
		err = errors.New("another tstar window holds the earlier runs")
	}
	// A second double click should give a page too, and so should an account with no home.
	tell(cmd.ErrOrStderr(), "%v, so this one's runs last only until it is closed", err)
	if dir, err = os.MkdirTemp("", "tstar-runs"); err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	return r.serve(ctx, cmd, dir, opened)
}

// load takes the files as they are. The page has them read, and shows any faults.
func (r *openRun) load(cmd *cobra.Command, files []string) (*pb.GetOpenedFilesResponse, error) {
	if len(files) == 0 && len(r.in.with) > 0 {
		return nil, diag.NewFault("--with", "name the schedule that it lies over")
	}
	paths, err := r.in.paths(files...)
	if err != nil {
		return nil, err
	}
	sources, err := readFiles(cmd, paths)
	opened := &pb.GetOpenedFilesResponse{ReadOptions: upload.MessageOf(r.in.options)}
	for k, source := range sources {
		opened.Files = append(opened.Files, &pb.File{Name: filepath.Base(source.Name), Content: source.Data, Overlay: k >= len(files)})
	}
	return opened, err
}

// serve runs `tstar serve` for one person. It reads no TSTAR_ variable, as those describe some cluster.
func (r *openRun) serve(ctx context.Context, cmd *cobra.Command, dataDir string, opened *pb.GetOpenedFilesResponse) error {
	var config daemon.Config
	flags := serveCommandFor(&config).Flags()
	settings := []string{"--listen=127.0.0.1:0", "--http-listen=127.0.0.1:0", "--retention=2160h", "--drain=0", "--log-level=error", "--log-format=text"}
	if err := flags.Parse(append(settings, "--data-dir", dataDir)); err != nil {
		return err
	}
	config.Log, config.HTTPOpened = cmd.ErrOrStderr(), opened
	config.OnHTTP = func(address string) {
		fmt.Fprintf(cmd.OutOrStdout(), "tstar is at %s\nKeep this window open while you work. To stop, close it or press Ctrl-C.\n", address)
		if !r.noBrowser {
			go func() {
				if openBrowser(address) != nil {
					tell(cmd.ErrOrStderr(), "found no browser to start; open that address in yours")
				}
			}()
		}
	}
	return daemon.Serve(ctx, config)
}

func openBrowser(address string) error {
	if program := os.Getenv("BROWSER"); program != "" && exec.Command(program, address).Run() == nil {
		return nil
	}
	browser.Stdout, browser.Stderr = nil, nil // browsers chatter
	return browser.OpenURL(address)
}
