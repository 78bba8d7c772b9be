package harvest

// sessions has the server processes in which a function may have run queries.
//
// A function can leave a query unfinished: it returns a set that its caller does
// not use up, or it leaves a cursor open. That query is logged whenever it is
// cleaned up, before its caller or long after, and looks just like a client's.
type sessions map[int]bool

func (s sessions) note(o *outline) {
	// A set that no function in the text returns comes from one in a view.
	if o.logged && (o.nested || o.statement.callsOther || o.returnsSets && !o.statement.callsBuiltIn) {
		s[o.process] = true
	}
}
