package main

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest/generate"
)

// compareFormats checks that text plans give the rows that JSON plans give, and that
// a log gives the same rows however it is wrapped.
func (r *round) compareFormats(queries []generate.Query) {
	// An update leaves dead rows, which may change the plans of the second run.
	queries = slices.DeleteFunc(queries, func(q generate.Query) bool { return strings.Contains(fmt.Sprint(q.Statements), "UPDATE") })
	r.log("json.log", queries, "")
	r.log("text.log", queries, "SET auto_explain.log_format = text;")
	logs := []string{"text.log"}
	for _, format := range []string{"json.log", "text.log"} {
		messages := r.messagesOf(format)
		for service, wrap := range map[string]func([]logMessage) string{"syslog": asSyslog, "cloud": asCloudSQL, "operator": asCloudNativePG} {
			logs = append(logs, service+"-"+format)
			r.write(service+"-"+format, []byte(wrap(messages)))
		}
	}
	// Only JSON keeps a line break in a constant.
	rowsOf := func(flags []string, log string) [][]string {
		rows, _ := r.harvest(flags, log)
		return slices.DeleteFunc(rows, func(row []string) bool { return strings.Contains(row[0], "\n") })
	}
	for _, flags := range [][]string{{"--catalog", r.path("catalog.json")}, nil} {
		want := rowsOf(flags, "json.log")
		for _, log := range logs {
			if got := rowsOf(flags, log); !slices.EqualFunc(got, want, slices.Equal) {
				r.Errorf("harvest %v: json.log gives %d rows, and %s %d others", flags, len(want), log, len(got))
			}
		}
		logs = logs[:1] // a catalog has no bearing on the wrapping
	}
}

// logMessage is a message of a stderr log, without the tabs of its further lines.
type logMessage struct{ process, text, context string }

var logField = regexp.MustCompile(`(?m)^\S+ \S+ \S+ \[(\d+)\] (LOG|CONTEXT):  (.*(?:\n\t.*)*)`)

func (r *round) messagesOf(log string) (messages []logMessage) {
	text, err := os.ReadFile(r.path(log))
	if err != nil {
		r.Fatal(err)
	}
	for _, field := range logField.FindAllStringSubmatch(string(text), -1) {
		if value := strings.ReplaceAll(field[3], "\n\t", "\n"); field[2] == "LOG" {
			messages = append(messages, logMessage{process: field[1], text: value})
		} else {
			messages[len(messages)-1].context = value
		}
	}
	return messages
}

// asSyslog puts a line of another process after each chunk.
func asSyslog(messages []logMessage) string {
	const chunkBytes = 900
	var log strings.Builder
	for i, m := range messages {
		lines := strings.Split(strings.ReplaceAll("LOG:  "+m.text, "\n", "\n\t"), "\n")
		if m.context != "" {
			lines = append(lines, "CONTEXT:  "+m.context)
		}
		chunk := 0
		for _, line := range lines {
			for line != "" {
				size := len(line)
				if size > chunkBytes {
					size = strings.LastIndex(line[:chunkBytes], " ")
				}
				chunk++
				fmt.Fprintf(&log, "Mar  4 10:00:00 db postgres[%s]: [%d-%d] %s\n", m.process, i, chunk, strings.ReplaceAll(line[:size], "\t", "#011"))
				fmt.Fprintf(&log, "Mar  4 10:00:00 db postgres[1]: [%d-%d] #011  Filter: (1 = 0)\n", i, chunk)
				line = line[size:]
			}
		}
	}
	return log.String()
}

func asCloudSQL(messages []logMessage) string {
	var records []map[string]string
	for i, m := range messages {
		prefix := fmt.Sprintf("2025-03-04 10:00:00.000 UTC [%s]: [%d-1] db=shop,user=app ", m.process, i)
		if records = append(records, map[string]string{"textPayload": prefix + "LOG:  " + m.text}); m.context != "" {
			records = append(records, map[string]string{"textPayload": prefix + "CONTEXT:  " + m.context})
		}
	}
	text, _ := json.MarshalIndent(records, "", "  ") // strings cannot fail
	return string(text)
}

func asCloudNativePG(messages []logMessage) string {
	var log strings.Builder
	for _, m := range messages {
		record := map[string]string{"process_id": m.process, "error_severity": "LOG", "message": m.text, "context": m.context}
		_ = json.NewEncoder(&log).Encode(map[string]any{"logger": "postgres", "record": record}) // strings cannot fail
	}
	return log.String()
}
