/*
 * wide_rows.c
 *		Rows with the keys of many columns, from which to try dependencies.
 *
 * A projection is a list of the words to copy from a wide row.  Keys compare as
 * unsigned integers, so a column is reversed by inverting its words, and no
 * value has to be looked at again.
 *
 * The survey and the sample each go through the rows once, and let a caller
 * rule out most dependencies before it sorts all rows for any.
 */
#include "postgres.h"

#include "array.h"
#include "search/wide_rows.h"

/* Append some successive words of the wide rows to the projection's keys. */
static void
add_words(EodProjection *projection, int first, int count, bool descending)
{
	for (int word = first; word < first + count; word++)
	{
		projection->from[projection->layout.width] = word;
		projection->flip[projection->layout.width++] =
			descending ? PG_UINT64_MAX : 0;
	}
}

/* Append a column's key, and note whether its NULLs leave rows out. */
static void
add_term(EodProjection *projection, const EodWideRows *wide, EodWideTerm term)
{
	const EodWideColumn *column = &wide->columns[term.column];

	add_words(projection, column->word, column->nwords, term.descending);
	if (!column->null_is_value)
		eod_set_add(projection->compared, column->column);
}

EodProjection
eod_projection(EodJob *job, const EodWideRows *wide, const EodWideTerm *lhs,
			   int length, EodWideTerm rhs, const EodWord *candidates)
{
	EodProjection projection = {.wide = wide->rows.layout,
								.candidates = candidates};
	int nwords = eod_pattern_words(&projection.wide);
	int nkeys = projection.wide.x + wide->columns[rhs.column].nwords;

	for (int i = 0; i < length; i++)
		nkeys += wide->columns[lhs[i].column].nwords;
	projection.from = eod_job_alloc(job, nkeys * sizeof(int));
	projection.flip = eod_job_alloc(job, eod_row_bytes(nkeys));
	projection.compared = eod_job_alloc0(job, eod_row_bytes(nwords));

	add_words(&projection, 0, projection.wide.x, false);
	projection.layout.x = projection.layout.width;
	for (int i = 0; i < length; i++)
		add_term(&projection, wide, lhs[i]);
	projection.layout.y = projection.layout.width;
	add_term(&projection, wide, rhs);
	projection.layout.pattern = projection.layout.width;
	projection.layout.id = projection.layout.width +=
		candidates != NULL ? nwords : 0;
	return projection;
}

/*
 * Compare a row with the earlier rows of its group, in the columns that have
 * been constant so far.  Their places are the *nconstant entries of "constant",
 * and one that differs moves from there to survey->varying.  For each place in
 * "seen", "first" has the first value of this group.
 */
static void
note_values(const EodWideRows *wide, const EodWord *row, EodWord *first,
			EodWord *seen, int *constant, int *nconstant, EodSurvey *survey)
{
	for (int i = *nconstant - 1; i >= 0; i--)
	{
		const EodWideColumn *column = &wide->columns[constant[i]];

		if (!column->null_is_value &&
			eod_set_has(row + wide->rows.layout.pattern, column->column))
			continue;
		if (!eod_set_has(seen, constant[i]))
		{
			eod_set_add(seen, constant[i]);
			eod_copy_words(first + column->word, row + column->word,
						   column->nwords);
		}
		else if (eod_compare_words(first, row, column->word,
								   column->word + column->nwords) != 0)
		{
			eod_set_add(survey->varying, constant[i]);
			constant[i] = constant[--*nconstant];
		}
	}
}

EodSurvey
eod_survey(EodJob *job, const EodWideRows *wide)
{
	const EodLayout *layout = &wide->rows.layout;
	int nwords = eod_pattern_words(layout);
	size_t set_bytes = eod_row_bytes(EOD_WORDS_FOR(wide->ncolumns));
	EodSurvey survey = {eod_job_alloc0(job, nwords * 64 * sizeof(int64)),
						eod_job_alloc0(job, set_bytes)};
	EodCursor cursor = {.stream = eod_rows_stream(&wide->rows)};
	EodWord *first = eod_job_alloc0(job, eod_row_bytes(layout->width));
	int *constant = eod_job_alloc(job, wide->ncolumns * sizeof(int));
	int nconstant = wide->ncolumns;
	EodWord *seen = eod_job_alloc0(job, set_bytes);
	const EodWord *row;

	eod_require_coverage(&wide->rows, EOD_COVERS_ALL_ROWS);
	for (int i = 0; i < nconstant; i++)
		constant[i] = i;
	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		for (int w = 0; w < nwords; w++)
			for (EodWord bits = row[layout->pattern + w]; bits != 0;
				 bits &= bits - 1)
				survey.nulls[w * 64 + pg_rightmost_one_pos64(bits)]++;

		/* A new group has no values yet. */
		if (!eod_same_group(layout, first, row))
		{
			eod_copy_words(first, row, layout->x);
			memset(seen, 0, set_bytes);
		}
		note_values(wide, row, first, seen, constant, &nconstant, &survey);
	}
	pfree(cursor.stream);
	return survey;
}

/*
 * We cannot know in advance how many rows qualify.  So whenever the sample is
 * full we drop every other block, and double the stride between blocks.  The
 * number of blocks is a power of two, so that the row at hand then starts a
 * block under the new stride too.
 */
EodRows
eod_sample(EodJob *job, const EodRows *rows, const EodWord *complete,
		   size_t size)
{
	size_t row_bytes = eod_row_bytes(rows->layout.width);
	size_t block_bytes = EOD_SAMPLE_BLOCK * row_bytes;
	size_t nblocks = pg_prevpower2_64(Max(size / EOD_SAMPLE_BLOCK, 2));
	char *sample = eod_array_alloc(
		job,
		Min(nblocks * EOD_SAMPLE_BLOCK, (size_t) rows->stored) * row_bytes);
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	uint64 stride = EOD_SAMPLE_BLOCK;
	uint64 seen = 0;
	size_t used = 0;
	const EodWord *row;

	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		if (eod_row_removed(&rows->layout, row, complete) ||
			(seen++ & (stride - 1)) >= EOD_SAMPLE_BLOCK)
			continue;
		if (used == nblocks * block_bytes)
		{
			for (size_t i = 1; i < nblocks / 2; i++)
				memcpy(sample + i * block_bytes, sample + 2 * i * block_bytes,
					   block_bytes);
			used /= 2;
			stride *= 2;
		}
		memcpy(sample + used, row, row_bytes);
		used += row_bytes;
	}
	pfree(cursor.stream);
	return eod_rows_in(job, eod_spool_adopt(job, sample, used), &rows->layout,
					   rows->op);
}
