/*
 * row_table.c
 *		Print a few rows of the relation so that they can be told apart.
 *
 * A table of examples is of no use if two of its lines are the same, as they
 * can be without a primary key.  So we start with the columns that the caller
 * wants, and while two rows look alike, put in front each other column that
 * tells some such pair apart.  If that is not enough, the addresses go in front
 * too.  There are only a few rows, so we simply compare every pair as text.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "report/describe.h"
#include "report/row_table.h"

/*
 * The columns chosen so far.  Row 0 is the heading, so the rows count from 1.
 */
typedef struct Table
{
	int count;	   /* rows */
	List *columns; /* of arrays of cells: a heading, and one for each row */
} Table;

/* Do two rows have the same text in all columns chosen so far? */
static bool
look_alike(const Table *table, int a, int b)
{
	ListCell *cell;

	foreach (cell, table->columns)
		if (strcmp(((char **) lfirst(cell))[a], ((char **) lfirst(cell))[b]) !=
			0)
			return false;
	return true;
}

/*
 * Would a column of cells tell some two rows apart that look alike so far?
 * With NULL for the cells, this asks whether any two rows look alike.
 */
static bool
tells_apart(const Table *table, char **cells)
{
	for (int a = 1; a <= table->count; a++)
		for (int b = 1; b < a; b++)
			if (look_alike(table, a, b) &&
				(cells == NULL || strcmp(cells[a], cells[b]) != 0))
				return true;
	return false;
}

/* Make the heading and the cells for one attribute of the fetched rows. */
static char **
value_cells(TupleDesc desc, const EodFetched *rows, int count, int attnum)
{
	char **cells = palloc((count + 1) * sizeof(char *));

	cells[0] = NameStr(TupleDescAttr(desc, attnum - 1)->attname);
	for (int i = 0; i < count; i++)
		cells[i + 1] = eod_value_text(rows[i].tuple, desc, attnum);
	return cells;
}

/*
 * Make a column of the rows' addresses, with their tables if those differ.
 * Rows that have no address are at least numbered.
 */
static char **
address_cells(const EodFetched *rows, int count)
{
	char **cells = palloc((count + 1) * sizeof(char *));
	bool addressed = true;
	bool one_table = true;

	for (int i = 0; i < count; i++)
	{
		addressed &= OidIsValid(rows[i].table);
		one_table &= rows[i].table == rows[0].table;
	}
	cells[0] = addressed ? "ctid" : "copy";
	for (int i = 0; i < count; i++)
		cells[i + 1] =
			!addressed
				? psprintf("%d", i + 1)
				: psprintf("%s(%u,%u)",
						   one_table
							   ? ""
							   : psprintf("%s ", get_rel_name(rows[i].table)),
						   ItemPointerGetBlockNumber(&rows[i].ctid),
						   ItemPointerGetOffsetNumber(&rows[i].ctid));
	return cells;
}

void
eod_page_rows(EodPage *page, EodFetcher *fetcher, const EodWord *ids, int count,
			  EodSet columns, char **more, int nmore)
{
	TupleDesc desc = eod_fetcher_desc(fetcher);
	EodFetched *rows = palloc(count * sizeof(EodFetched));
	Table table = {count, NIL};
	int nown;
	int width;
	char **cells;

	for (int i = 0; i < count; i++)
		rows[i] = eod_fetch(fetcher, ids[i]);
	eod_set_foreach (column, columns.words, EOD_SET_WORDS)
		table.columns = lappend(
			table.columns, value_cells(desc, rows, count,
									   eod_fetcher_attnum(fetcher, column)));

	/* Add what it takes to tell the rows apart. */
	for (int attnum = 1; attnum <= desc->natts && tells_apart(&table, NULL);
		 attnum++)
	{
		cells = value_cells(desc, rows, count, attnum);
		if (tells_apart(&table, cells))
			table.columns = lcons(cells, table.columns);
	}
	if (tells_apart(&table, NULL))
		table.columns = lcons(address_cells(rows, count), table.columns);

	/* Lay our columns and the caller's cells out by rows. */
	nown = list_length(table.columns);
	width = nown + nmore;
	cells = palloc((size_t) (count + 1) * width * sizeof(char *));
	for (int r = 0; r <= count; r++)
		for (int c = 0; c < width; c++)
			cells[r * width + c] =
				c < nown ? ((char **) list_nth(table.columns, c))[r]
						 : more[r * nmore + c - nown];
	eod_page_table(page, cells, count + 1, width, nmore);
}
