package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wattline/wattline/internal/commission/control"
	"github.com/wattline/wattline/internal/commission/device"
	"github.com/wattline/wattline/meter"
	"github.com/wattline/wattline/protocol"
)

// errProxyIsReadOnly is the error of a write to a meter that is reached through the Modbus proxy.
var errProxyIsReadOnly = errors.New(
	"nothing was written: the line is being logged, and its share only reads; logging must be stopped first")

// sessionOptions holds the flags of the commands that can change a meter: "command" and "param".
type sessionOptions struct {
	app *app

	meterFlags
	yes    bool
	dryRun bool
}

func (o *sessionOptions) addFlags(flags *pflag.FlagSet) {
	o.meterFlags.addFlags(flags)
	flags.BoolVarP(&o.yes, "yes", "y", false, "do not ask before writing")
	flags.BoolVar(&o.dryRun, "dry-run", false, "print the frames, and write nothing")
}

// meterNeed says whether the work of a session needs a real meter.
type meterNeed int

const (
	// meterRequired is for work that reads or writes registers.
	meterRequired meterNeed = iota

	// meterOptional is for work that can do with the tables of a model. If the user gives --model and
	// no controller, such work gets a session whose Bus is nil.
	meterOptional
)

// needForWrites returns the need of work that writes. A dry run only prints the frames.
func (o *sessionOptions) needForWrites() meterNeed {
	if o.dryRun {
		return meterOptional
	}
	return meterRequired
}

// withSession opens and identifies the meter that the flags choose, and calls work with a session
// on it.
func (o *sessionOptions) withSession(ctx context.Context, need meterNeed, work func(*control.Session) error) error {
	t, err := o.target()
	if err != nil {
		return err
	}
	stated, err := t.statedDevice()
	if err != nil {
		return err
	}
	if stated.Model == meter.Generic {
		return usage("--model generic has no commands or parameters")
	}

	hasOnlyModel := stated.Model != nil && t.options.Controller == ""
	if need == meterOptional && hasOnlyModel {
		return o.runSession(&control.Session{Device: stated}, t, work)
	}

	conn, err := o.app.open(ctx, t)
	if err != nil {
		return err
	}
	defer conn.close()

	d, err := identifyForWriting(ctx, conn)
	if err != nil {
		return err
	}

	session := &control.Session{Device: d}
	if conn.isProxied {
		session.ReadOnly = errProxyIsReadOnly
	}
	return o.runSession(session, t, work)
}

// identifyForWriting returns the device only if the meter itself names a known model. A stated model
// is not taken on trust, since the same write means something else to another model.
func identifyForWriting(ctx context.Context, conn *connection) (*device.Device, error) {
	d, isRecognised, err := conn.identify(ctx)
	if err != nil {
		return nil, err
	}
	if isRecognised {
		return d, nil
	}

	statedModel := conn.stated.Model
	if statedModel == nil {
		return nil, d.UnknownModelError()
	}
	return nil, fmt.Errorf("%w: slave %d on %v does not identify itself as a %s, so it is not written to",
		meter.ErrUnknownModel, d.SlaveID, d.Bus, statedModel.Name)
}

// runSession connects a session to the flags and to the user's streams, and calls work with it.
func (o *sessionOptions) runSession(session *control.Session, t *target, work func(*control.Session) error) error {
	mode, err := protocol.ParseMode(t.options.TransmissionMode)
	if err != nil {
		return usage("--transmission-mode: %v", err)
	}
	session.Mode = mode
	session.DryRun = o.dryRun
	session.Confirm = o.confirm
	session.Warn = o.app.log.Warn

	// A failure of the output does not stop the work halfway. It is reported at the end.
	var printErr error
	session.Print = func(line string) {
		err := o.app.print(line + "\n")
		printErr = errors.Join(printErr, err)
	}

	err = work(session)
	if _, isInvalid := errors.AsType[control.InvalidError](err); isInvalid {
		return usageError{err}
	}
	return errors.Join(err, printErr)
}

// confirm asks the user whether to write, unless --yes is given. It returns nil for yes.
func (o *sessionOptions) confirm(ctx context.Context) error {
	if o.yes {
		return nil
	}
	if !isTerminal(o.app.stdin) {
		return usage("nothing was written: there is no terminal to ask on, so add --yes")
	}

	answer := o.app.ask(ctx, "Go ahead? [y/N] ")
	if answer != "y" && answer != "yes" {
		return errors.New("nothing was written")
	}
	return nil
}

// ask shows a question, and returns the next line of stdin, trimmed and in lower case. It returns ""
// if ctx ends first.
func (a *app) ask(ctx context.Context, question string) string {
	a.tell(question)

	// A read from a terminal cannot be cancelled, so it has a goroutine of its own.
	lines := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(a.stdin).ReadString('\n') // If the input ends, so does the answer.
		lines <- line
	}()

	select {
	case line := <-lines:
		return strings.ToLower(strings.TrimSpace(line))
	case <-ctx.Done():
		a.tell("\n")
		return ""
	}
}
