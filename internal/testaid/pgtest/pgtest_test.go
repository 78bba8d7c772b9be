package pgtest

import "testing"

func TestClusterTakesSettingsAndOpensNoPort(t *testing.T) {
	conn := Start(t, "work_mem=3MB").Connect(t)
	var memory, addresses string
	err := conn.QueryRow(t.Context(), "SELECT current_setting('work_mem'), current_setting('listen_addresses')").Scan(&memory, &addresses)
	if err != nil || memory != "3MB" || addresses != "" {
		t.Fatalf("work_mem %q, listen_addresses %q, error %v", memory, addresses, err)
	}
}
