package joins

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// sharedKey is the key of a parent that no query names.
const sharedKey = "shared value"

// sizeDrift is the factor by which a table may have grown while its counts were taken.
const sizeDrift = 1.1

// linker finds the links that a workload's equalities follow.
type linker struct {
	*schema
	// keys are the unique columns. The first stated of them are known to be, and the others are guesses.
	keys   []column
	stated int
	// repeats has, for each column that a count shows not to be unique, that query's position.
	repeats map[column]int
}

// parseKey finds the column that --key names. A table that no query has gives -1.
func (s *schema) parseKey(text string) (column, error) {
	table, name := pgsql.SplitName(text)
	if table == "" {
		return column{}, message.WrongCallf("--key %q must be written as TABLE.COLUMN, such as users.id", text)
	}
	schemaName, _ := pgsql.SplitName(strings.TrimSuffix(text, "."+name))
	key := column{s.find(pgsql.Name(schemaName), pgsql.Name(table)), pgsql.Name(name)}
	if key.table < 0 {
		key.table = s.find(pgsql.NameAsTyped(schemaName), pgsql.NameAsTyped(table))
	}
	if key.table >= 0 && !slices.Contains(s.Tables[key.table].Named, key.name) {
		key.name = pgsql.NameAsTyped(name)
	}
	return key, nil
}

// statedKeys returns the keys that the user gave, and warns of those that no query has.
func (s *schema) statedKeys(texts []string, log *message.Log) ([]column, error) {
	var keys []column
	for _, text := range texts {
		key, err := s.parseKey(text)
		switch {
		case err != nil:
			return nil, err
		case key.table < 0:
			log.Warnf("ignoring --key %s, since the tables are %s", text, words.SomeOf(s.names()))
		case !slices.Contains(s.Tables[key.table].Named, key.name):
			log.Warnf("ignoring --key %s, since no query names that column", text)
		default:
			keys = append(keys, key)
		}
	}
	return keys, nil
}

// uniqueColumns returns the columns that have a unique index on them alone, for all the table's rows.
func uniqueColumns(table *catalog.Table) []string {
	var names []string
	for _, index := range table.Indexes {
		whole := index.Table == table.Name && index.Predicate == ""
		if index.Unique && whole && len(index.Keys) == 1 {
			names = append(names, pgsql.Name(index.Keys[0]))
		}
	}
	return names
}

// noteRepeats uses that a join on a unique column has no more rows than the other table.
func (l *linker) noteRepeats(q *query, rows float64, position int) {
	if len(q.Tables) != 2 {
		return
	}
	members := q.members(q.Classes[0])
	for i, member := range members {
		size := l.Tables[members[1-i].table].Rows
		if _, noted := l.repeats[member]; !noted && size > 0 && rows > sizeDrift*size {
			l.repeats[member] = position
		}
	}
}

// linkAll gives each class of equal columns a key, and links its other columns to that. Classes
// that have a key go first, since their links show the key of those that only imply it.
func (l *linker) linkAll(classes [][]column) {
	for len(classes) > 0 {
		before := len(classes)
		classes = slices.DeleteFunc(classes, l.linkToOwnKey)
		classes = slices.DeleteFunc(classes, func(members []column) bool {
			key, found := l.keyFor(members)
			if found {
				l.linkTo(key, members)
			}
			return found
		})
		if len(classes) == before {
			l.guessKey(classes)
		}
	}
}

// linkToOwnKey reports whether one of a class's columns is a key.
func (l *linker) linkToOwnKey(members []column) bool {
	k := slices.IndexFunc(l.keys, func(key column) bool { return slices.Contains(members, key) })
	if k >= 0 {
		l.linkTo(l.keys[k], members)
	}
	return k >= 0
}

func (l *linker) linkTo(key column, members []column) {
	var links []int
	for _, member := range members {
		if member == key {
			continue
		}
		if l.link(member, key) == model.NoLink {
			guessed := !slices.Contains(l.keys[:l.stated], key)
			l.Links = append(l.Links, model.Link{
				Table: member.table, Column: member.name, Parent: key.table, Key: key.name, Guessed: guessed,
			})
		}
		links = append(links, l.link(member, key))
	}
	for i, a := range links {
		for k, b := range links {
			if met := &l.Links[a].Met; i != k && !slices.Contains(*met, b) {
				*met = append(*met, b)
			}
		}
	}
}

// guessKey picks a key among the columns that are joined, in any query, with those of the first
// class. If none of them can be unique, they get a parent of their own.
func (l *linker) guessKey(classes [][]column) {
	joined := joinedWith(classes[0], classes)
	candidates := slices.DeleteFunc(slices.Clone(joined), func(c column) bool {
		_, repeats := l.repeats[c]
		return repeats
	})
	// A column that is only joined with itself would make that join pointless if it were unique.
	if len(candidates) == 0 || len(joined) == 1 {
		l.Tables = append(l.Tables, model.JoinTable{})
		l.linkTo(column{len(l.Tables) - 1, sharedKey}, classes[0])
		return
	}
	size := func(c column) float64 { return cmp.Or(l.Tables[c.table].Rows, math.Inf(1)) }
	l.keys = append(l.keys, slices.MinFunc(candidates, func(a, b column) int {
		return cmp.Or(cmp.Compare(l.nameScore(b, joined), l.nameScore(a, joined)), cmp.Compare(size(a), size(b)))
	}))
}

// joinedWith returns some columns, and all that a chain of classes leads to from them.
func joinedWith(start []column, classes [][]column) []column {
	var joined []column
	add := func(members []column) {
		for _, member := range members {
			if !slices.Contains(joined, member) {
				joined = append(joined, member)
			}
		}
	}
	add(start)
	for i := 0; i < len(joined); i++ {
		for _, members := range classes {
			if slices.Contains(members, joined[i]) {
				add(members)
			}
		}
	}
	return joined
}

// nameScore says how much the names suggest that a column is the key of those that it is joined
// with. It is called id, or they are called after its table, as user_id is after users.
func (l *linker) nameScore(c column, joined []column) int {
	if strings.EqualFold(c.name, "id") {
		return 2
	}
	stem := strings.TrimRight(strings.ToLower(l.Tables[c.table].Name), "ies") // of cities, too
	namedAfter := func(other column) bool { return strings.Contains(strings.ToLower(other.name), stem) }
	if len(stem) > 2 && slices.ContainsFunc(joined, namedAfter) {
		return 1
	}
	return 0
}
