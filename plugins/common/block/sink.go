package block

import "github.com/influxdata/telegraf"

// telegrafSink is the [Sink] of a [Plugin]. It turns the results of a round into Telegraf's metrics,
// errors and log lines.
type telegrafSink struct {
	measurement string
	accumulator telegraf.Accumulator
	log         telegraf.Logger // It may be nil.
}

func (s *telegrafSink) Error(err error) {
	s.accumulator.AddError(err)
}

func (s *telegrafSink) Info(message string) {
	if s.log != nil {
		s.log.Info(message)
	}
}

func (s *telegrafSink) Warn(message string) {
	if s.log != nil {
		s.log.Warn(message)
	}
}

// Write adds a metric with the readings, if there are any, and always one with the meter's status.
func (s *telegrafSink) Write(m *Meter, result *Result) error {
	if len(result.Values) > 0 {
		s.accumulator.AddFields(s.measurement, readingFields(result), m.MetricTags(result.Model), result.Time)
	}
	s.accumulator.AddFields(s.measurement+StatusSuffix, statusFields(result), m.MetricTags(""), result.Time)
	return nil
}

func readingFields(result *Result) map[string]any {
	fields := make(map[string]any, len(result.Values))
	for _, value := range result.Values {
		if value.Flag {
			fields[value.Field] = value.Number != 0
		} else {
			fields[value.Field] = value.Number
		}
	}
	return fields
}

func statusFields(result *Result) map[string]any {
	fields := map[string]any{
		"up":       result.Up,
		"stale":    result.Stale,
		"duration": result.Duration,
	}
	for _, count := range result.Counts {
		fields[count.Field] = count.N
	}
	return fields
}
