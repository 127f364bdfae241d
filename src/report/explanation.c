/*
 * explanation.c
 *		The report that eod_explain() gives a person.
 *
 * It gives the verdict first, then the two ways to mend a dependency, each with
 * its price in rows, and last the picture.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "order/counts.h"
#include "order/groups.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/explanation.h"
#include "report/plot.h"

#define EMBEDDINGS_SHOWN 3
#define OUTLIERS_SHOWN 5

typedef struct Report
{
	EodPage *page;
	const EodDependency *dependency;
	const EodRelation *relation;
	EodVerdict verdict;
	EodBest best;
	EodPairCounts pairs;
	EodOutliers found;
	int64 outliers;
	EodGroup worst;
} Report;

static char *
count_of(int64 count, const char *noun)
{
	return psprintf("%s %s%s", eod_text_number(count), noun,
					count == 1 ? "" : "s");
}

/* Never rounded to none or to all. */
static char *
percent(int64 part, int64 whole)
{
	double share = 100.0 * (double) part / (double) whole;

	if (part > 0 && share < 0.05)
		return "<0.1%";
	return part < whole && share >= 99.95 ? ">99.9%"
										  : psprintf("%.1f%%", share);
}

static void
print_question(const Report *report)
{
	const EodDependency *dependency = report->dependency;
	const char *rule =
		"equal values on the left have equal values on the right";

	if (dependency->op == EOD_OP_ORDER)
		rule = "ordering by the left also orders by the right";
	else if (dependency->op == EOD_OP_STRICT)
		rule = "where the left rises, the right strictly rises";
	else if (dependency->op == EOD_OP_COMPATIBLE)
		rule = "where the left rises, the right never falls";

	eod_page_paragraph(report->page, "Dependency",
					   psprintf("%s, on %s",
								eod_describe_dependency(dependency),
								quote_identifier(report->relation->name)));
	eod_page_paragraph(
		report->page, "",
		psprintf("op %s: %s", eod_op_name(dependency->op), rule));
}

static char *
describe_verdict(const Report *report)
{
	const EodVerdict *verdict = &report->verdict;
	const EodEmbedding *best = report->best.embeddings;
	const char *outliers = count_of(report->outliers, "row");

	if (verdict->counts.total == 0)
		return "Valid, since there are no rows.";
	if (!verdict->counts.compared)
		return psprintf(
			"Valid, but only because there are no two rows to compare. %s",
			eod_why_vacuous(report->dependency, &verdict->counts));
	if (verdict->status == EOD_VALID)
		return "Valid.";
	if (best == NULL)
		return psprintf(
			"Not valid, under any embedding. It would hold without %s.",
			outliers);

	/*
	 * An embedding explains the fault if it costs little more than the fault.
	 */
	if (verdict->counts.checked - best->kept <= 2 * report->outliers &&
		best->kept >= 2)
		return psprintf(
			"Valid with %s: it fails as asked, but holds without the %s with a NULL there.",
			eod_format_set(report->relation, best->added.words),
			count_of(verdict->counts.checked - best->kept, "row"));
	return psprintf(
		"Fails because of %s. It is valid with %s, but that leaves out %s, so look at the outliers first.",
		outliers, eod_format_set(report->relation, best->added.words),
		count_of(verdict->counts.checked - best->kept, "row"));
}

static void
print_counts(const Report *report)
{
	const EodVerdict *verdict = &report->verdict;
	const int64 counts[] = {report->pairs.swaps, report->pairs.splits,
							report->pairs.merges};
	const EodViolation kinds[] = {EOD_SWAP, EOD_SPLIT, EOD_MERGE};
	int64 left_out = verdict->counts.total - verdict->counts.checked;
	StringInfoData pairs;

	eod_page_paragraph(
		report->page, "Rows",
		left_out == 0
			? psprintf("%s, all checked",
					   eod_text_number(verdict->counts.total))
			: psprintf("%s checked; %s left out for a NULL in %s",
					   eod_text_number(verdict->counts.checked),
					   eod_text_number(left_out),
					   eod_format_set(report->relation,
									  report->dependency->embedding.words)));

	initStringInfo(&pairs);
	for (size_t i = 0; i < lengthof(kinds); i++)
		appendStringInfo(&pairs, "%s%s%s", i > 0 ? ", " : "",
						 count_of(counts[i], eod_violation_name(kinds[i])),
						 (report->dependency->op & kinds[i]) ? ""
															 : " (allowed)");
	eod_page_paragraph(report->page, "Pairs", pairs.data);
}

static void
print_embeddings(const Report *report)
{
	char *cells[EMBEDDINGS_SHOWN + 1][3] = {
		{"keeps", "share", "add to the embedding"}};
	int count = Min(report->best.count, EMBEDDINGS_SHOWN);

	for (int i = 0; i < count; i++)
	{
		const EodEmbedding *embedding = &report->best.embeddings[i];

		cells[i + 1][0] = count_of(embedding->kept, "row");
		cells[i + 1][1] =
			percent(embedding->kept, report->verdict.counts.checked);
		cells[i + 1][2] =
			eod_format_set(report->relation, embedding->added.words);
	}
	eod_page_line(report->page, "");
	eod_page_paragraph(
		report->page, "Embeddings",
		report->best.count > count
			? "It holds on the rows with no NULL in these. eod_embeddings() has more."
			: "It holds on the rows with no NULL in these.");
	eod_page_table(report->page, &cells[0][0], count + 1, lengthof(cells[0]));
}

static void
print_outliers(const Report *report)
{
	const EodScan *scan = report->verdict.scan;
	TupleDesc desc = eod_fetcher_desc(scan->fetcher);
	char **cells = palloc((OUTLIERS_SHOWN + 1) * desc->natts * sizeof(char *));
	EodOutlierCursor cursor =
		eod_outlier_cursor(scan->rows.job, &report->found);
	int count = 0;

	for (int c = 0; c < desc->natts; c++)
		cells[c] = NameStr(TupleDescAttr(desc, c)->attname);
	for (int64 at = 0; count < OUTLIERS_SHOWN &&
					   (at = eod_next_outlier(&cursor, at)) != EOD_NO_OUTLIER;
		 at++)
	{
		HeapTuple tuple =
			eod_fetch(scan->fetcher, eod_id_at(&scan->rows, at)).tuple;

		count++;
		for (int c = 0; c < desc->natts; c++)
			cells[count * desc->natts + c] = eod_value_text(tuple, desc, c + 1);
	}

	eod_page_line(report->page, "");
	eod_page_paragraph(
		report->page, "Outliers",
		psprintf(
			"It holds without %s (%s), and no fewer will do.%s",
			count_of(report->outliers, "row"),
			percent(report->outliers, report->verdict.counts.checked),
			report->outliers > count
				? psprintf(" These are the first %d; eod_outliers() has all.",
						   count)
				: ""));
	eod_page_table(report->page, cells, count + 1, desc->natts);
}

static void
note_group(void *arg, const EodGroup *group, EodWord id pg_attribute_unused())
{
	EodGroup *worst = arg;

	if (group->outliers > worst->outliers ||
		(group->outliers == worst->outliers &&
		 group->rows.end - group->rows.first >
			 worst->rows.end - worst->rows.first))
		*worst = *group;
}

List *
eod_explanation(EodJob *job, const EodDependency *dependency)
{
	EodPage page = {NIL};
	Report report = {.page = &page,
					 .dependency = dependency,
					 .relation = dependency->relation};

	eod_warn_of_row_security(report.relation);
	report.verdict =
		eod_judge(job, dependency, &report.relation->readable, EOD_ALL_ROWS);
	eod_warn_of_unchecked_rows(dependency, &report.verdict.counts);
	if (report.verdict.status == EOD_VALID_WITH)
		report.best =
			eod_best_embeddings(&report.verdict, EMBEDDINGS_SHOWN + 1, 0);
	report.pairs = eod_count_pairs(&report.verdict.scan->rows);
	report.found = eod_find_outliers(&report.verdict.scan->rows);
	report.outliers = report.found.count;
	eod_visit_groups(&report.verdict.scan->rows, &report.found, note_group,
					 &report.worst);

	print_question(&report);
	eod_page_paragraph(report.page, "Verdict", describe_verdict(&report));
	if (report.verdict.counts.total > 0)
		print_counts(&report);
	if (report.best.count > 0)
		print_embeddings(&report);
	if (report.outliers > 0)
		print_outliers(&report);
	if (report.verdict.counts.checked >= 2)
	{
		eod_page_line(report.page, "");
		eod_page_paragraph(
			report.page, "Plot",
			dependency->partition.count == 0
				? "Both axes by rank; X marks outliers."
				: psprintf(
					  "Only %s = %s, which has the most %s. Both axes by rank; X marks outliers.",
					  eod_format_terms(dependency->relation,
									   dependency->partition),
					  eod_describe_values(report.verdict.scan->fetcher,
										  eod_id_at(&report.verdict.scan->rows,
													report.worst.rows.first),
										  dependency->partition),
					  report.worst.outliers > 0 ? "outliers" : "rows"));
		eod_plot(report.page, dependency, report.verdict.scan, &report.found,
				 report.worst.rows);
	}
	return page.lines;
}
