/*
 * wide_rows.c
 *		Rows with the keys of many columns, from which dependencies are cut.
 */
#include "postgres.h"

#include "array.h"
#include "search/wide_rows.h"

/* A sample takes runs of rows, so that even small groups give it pairs. */
#define SAMPLE_RUN 4

static void
add_words(EodCut *cut, int first, int count, bool descending)
{
	for (int word = first; word < first + count; word++)
	{
		cut->from[cut->layout.width] = word;
		cut->flip[cut->layout.width++] = descending ? PG_UINT64_MAX : 0;
	}
}

static void
add_side(EodCut *cut, const EodWideRows *wide, EodSide side)
{
	const EodColumn *column = &wide->columns[side.column];

	add_words(cut, column->word, column->nwords, side.descending);
	if (!column->has_place)
		eod_set_add(cut->compared, column->column);
}

EodCut
eod_cut(EodJob *job, const EodWideRows *wide, const EodSide *lhs, int length,
		EodSide rhs, const EodWord *candidates)
{
	EodCut cut = {.wide = wide->rows.layout, .candidates = candidates};
	int nwords = eod_pattern_words(&cut.wide);
	int nkeys = cut.wide.x + wide->columns[rhs.column].nwords;

	for (int i = 0; i < length; i++)
		nkeys += wide->columns[lhs[i].column].nwords;
	cut.from = eod_job_alloc(job, nkeys * sizeof(int));
	cut.flip = eod_job_alloc(job, eod_row_bytes(nkeys));
	cut.compared = eod_job_alloc0(job, eod_row_bytes(nwords));

	add_words(&cut, 0, cut.wide.x, false);
	cut.layout.x = cut.layout.width;
	for (int i = 0; i < length; i++)
		add_side(&cut, wide, lhs[i]);
	cut.layout.y = cut.layout.width;
	add_side(&cut, wide, rhs);
	cut.layout.pattern = cut.layout.width;
	cut.layout.id = cut.layout.width += candidates != NULL ? nwords : 0;
	return cut;
}

/* "first" has a value of the current group for each place in "seen". */
static void
note_values(const EodWideRows *wide, const EodWord *row, EodWord *first,
			EodWord *seen, int *constant, int *nconstant, EodSurvey *survey)
{
	for (int i = *nconstant - 1; i >= 0; i--)
	{
		const EodColumn *column = &wide->columns[constant[i]];

		if (!column->has_place &&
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

/* When the sample is full, every other run goes, and we take half as many. */
EodRows
eod_sample(EodJob *job, const EodRows *rows, const EodWord *complete,
		   size_t size)
{
	size_t row_bytes = eod_row_bytes(rows->layout.width);
	size_t run_bytes = SAMPLE_RUN * row_bytes;
	size_t nruns = pg_prevpower2_64(Max(size / SAMPLE_RUN, 2));
	char *sample = eod_array_alloc(
		job, Min(nruns * SAMPLE_RUN, (size_t) rows->stored) * row_bytes);
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	uint64 stride = SAMPLE_RUN;
	uint64 seen = 0;
	size_t used = 0;
	const EodWord *row;

	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		if (eod_row_removed(&rows->layout, row, complete) ||
			(seen++ & (stride - 1)) >= SAMPLE_RUN)
			continue;
		if (used == nruns * run_bytes)
		{
			for (size_t i = 1; i < nruns / 2; i++)
				memcpy(sample + i * run_bytes, sample + 2 * i * run_bytes,
					   run_bytes);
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
