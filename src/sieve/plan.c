/*
 * plan.c
 *		Decide whether to use a sieve, and describe it to all processes.
 *
 * The decision goes by the row format, by the planner's estimates and by the
 * setting eod.sieve.  A wrong estimate only costs time, since a sieve that does
 * not pay gives up (sieve.c).
 */
#include "postgres.h"

#include "optimizer/optimizer.h"

#include "series/pace.h"
#include "settings.h"
#include "sieve/keep_list.h"
#include "sieve/sieve.h"

/* Fewer rows than this are sorted in no time. */
#define MIN_ROWS 100000

/*
 * A caller who needs whole groups makes the sieve read twice if any group
 * fails.  That pays only once a sort would no longer fit in memory.
 */
#define MIN_ROWS_TO_READ_TWICE 1000000

/* A query that costs more than this for each row is not worth running again. */
#define MAX_ROW_COST (8 * cpu_tuple_cost)

/*
 * A sieve compares rows as they arrive, so X and Y need keys that are computed
 * from their values.  It is of no use without groups, since rows that are in
 * order then cost the sorter nothing.
 */
bool
eod_sieve_is_possible(const EodRowFormat *format, EodCoverage coverage)
{
	for (int i = 0; i < format->nkeys; i++)
		if (format->keys[i].word >= format->layout.x &&
			format->keys[i].kind >= EOD_KEY_CODED)
			return false;
	return coverage != EOD_COVERS_ALL_ROWS && format->layout.x > 0 &&
		   eod_sieve_setting != EOD_SIEVE_OFF;
}

bool
eod_sieve_pays(EodCoverage coverage, double rows, Cost cost)
{
	double least =
		coverage == EOD_COVERS_BREAKS ? MIN_ROWS : MIN_ROWS_TO_READ_TWICE;

	return eod_sieve_setting == EOD_SIEVE_ON ||
		   (rows >= least && cost <= MAX_ROW_COST * rows);
}

/*
 * A sieve's rows always have an id, if only to keep equal rows in their order,
 * and then the word about omitted rows.  A counter's may have a range of rises
 * after that.  The few rows that pass are ranked by the leader, so no key is a
 * code.
 */
EodRowFormat *
eod_sieve_format(const EodRowFormat *format, const EodRule *rule)
{
	size_t size = eod_format_size(format->nkeys);
	EodRowFormat *wider = memcpy(palloc(size), format, size);

	wider->nsorted = wider->layout.id + 1;
	wider->layout.width = wider->layout.id + 2;
	if (rule->op == EOD_OP_COUNTER && rule->nbounds == 0)
		wider->layout.width += EOD_RANGE_WORDS;
	wider->ranked |= wider->coded;
	return wider;
}

/*
 * The bytes are the plan, the keep list if there is one, and the rule.  Each of
 * the first two is padded, so that the next can be used where it lies.
 */
StringInfoData
eod_pack_sieve_plan(const EodSievePlan *plan)
{
	StringInfoData rule = eod_pack_rule(plan->rule);
	StringInfoData bytes;

	initStringInfo(&bytes);
	appendBinaryStringInfo(&bytes, (const char *) plan, sizeof(*plan));
	appendStringInfoSpaces(&bytes, (int) MAXALIGN(bytes.len) - bytes.len);
	if (plan->keep != NULL)
		appendBinaryStringInfo(&bytes, (const char *) plan->keep,
							   (int) eod_keep_list_size(plan->keep));
	appendStringInfoSpaces(&bytes, (int) MAXALIGN(bytes.len) - bytes.len);
	appendBinaryStringInfo(&bytes, rule.data, rule.len);
	return bytes;
}

EodSievePlan *
eod_unpack_sieve_plan(char *bytes, const EodRowFormat *format)
{
	EodSievePlan *plan = memcpy(palloc(sizeof(*plan)), bytes, sizeof(*plan));

	bytes += MAXALIGN(sizeof(*plan));

	/* The leader's pointer says only whether there is a list. */
	if (plan->keep != NULL)
	{
		plan->keep = (const EodKeepList *) bytes;
		bytes += MAXALIGN(eod_keep_list_size(plan->keep));
	}
	plan->rule = eod_unpack_rule(bytes);
	plan->format = eod_sieve_format(format, plan->rule);
	return plan;
}
