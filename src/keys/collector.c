/*
 * collector.c
 *		Turn records into rows, and put them in a sorter.
 *
 * While rows wait, a quarter of the memory is for them and half is for the
 * rankers.  What they leave is for sorting the values, and then the rows.
 */
#include "postgres.h"

#include "keys/collector.h"

static void
begin_ranking(EodCollector *collector)
{
	const EodRowFormat *format = collector->format;
	size_t memory = collector->job->budget;
	EodJob *job = eod_job_begin_part(collector->job, 0);
	int nranked = 0;

	collector->ranking = job;
	collector->waiting = eod_spool_begin(job, memory / 4);
	collector->row = eod_job_alloc(job, eod_row_bytes(format->layout.width));
	collector->rankers =
		eod_job_alloc0(job, format->nkeys * sizeof(EodRanker *));
	for (int i = 0; i < format->nkeys; i++)
		nranked += format->keys[i].kind == EOD_KEY_RANKED;
	for (int i = 0; i < format->nkeys; i++)
		if (format->keys[i].kind == EOD_KEY_RANKED)
			collector->rankers[i] =
				eod_ranker_begin(job, &format->keys[i], memory / 2 / nranked);
}

EodCollector *
eod_collector_begin(EodJob *part, const EodRowFormat *format)
{
	EodCollector *collector = eod_job_alloc0(part, sizeof(EodCollector));

	collector->job = part;
	collector->format = format;
	if (format->ranked)
		begin_ranking(collector);
	else
		collector->sorter =
			eod_sorter_begin(part, format->layout.width, part->budget);
	return collector;
}

void
eod_collector_end(EodCollector *collector)
{
	eod_job_end_part(collector->job);
}

static void
exchange_codes(EodCollector *collector, EodWord *row)
{
	for (int i = 0; i < collector->format->nkeys; i++)
	{
		const EodKey *key = &collector->format->keys[i];

		if (key->kind == EOD_KEY_RANKED && row[key->word] != 0)
			row[key->word] =
				eod_ranker_rank(collector->rankers[i], row[key->word]) ^
				key->flip;
	}
}

EodSorter *
eod_collector_finish(EodCollector *collector)
{
	int width = collector->format->layout.width;
	EodCursor cursor = {0};
	const EodWord *waiting;

	if (collector->sorter != NULL)
		return collector->sorter;

	eod_spool_trim(collector->waiting);
	for (int i = 0; i < collector->format->nkeys; i++)
		if (collector->rankers[i] != NULL)
			eod_ranker_close(collector->rankers[i]);
	for (int i = 0; i < collector->format->nkeys; i++)
		if (collector->rankers[i] != NULL)
			eod_ranker_finish(collector->rankers[i],
							  eod_job_spare(collector->job));

	collector->sorter =
		eod_sorter_begin(collector->job, width, eod_job_spare(collector->job));
	cursor.stream = eod_spool_stream(collector->waiting, width, 0,
									 eod_spool_size(collector->waiting) /
										 eod_row_bytes(width));
	while ((waiting = eod_cursor_next(&cursor)) != NULL)
	{
		EodWord *row = eod_sorter_add(collector->sorter);

		eod_copy_words(row, waiting, width);
		exchange_codes(collector, row);
	}
	eod_job_end_part(collector->ranking);
	return collector->sorter;
}
