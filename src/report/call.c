/*
 * call.c
 *		Write the calls that a report suggests, so that they run as they stand.
 *
 * People paste these calls into the session that printed them.  So the relation
 * and the function get a schema exactly when the current search_path needs one,
 * each list is written so that it resolves to the same terms, and every string
 * is quoted.  Optional arguments are named, and left out if they have their
 * default.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_proc.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "question/list_syntax.h"
#include "report/call.h"
#include "report/describe.h"
#include "report/text_width.h"

char *
eod_quote_string(const char *text)
{
	StringInfoData escaped;

	if (strcmp(eod_text_printable(text), text) == 0)
		return quote_literal_cstr(text);
	initStringInfo(&escaped);
	for (; *text != '\0'; text++)
		if (*text >= ' ' && *text <= '~' && strchr("'\\", *text) == NULL)
			appendStringInfoChar(&escaped, *text);
		else
			appendStringInfo(&escaped, "\\x%02X", (unsigned char) *text);
	return psprintf("E'%s'", escaped.data);
}

char *
eod_list_argument(const char *name, const EodRelation *relation, EodTerms terms)
{
	return psprintf("%s => %s", name,
					eod_quote_string(eod_format_terms(relation, terms)));
}

char *
eod_embedding_argument(const EodDependency *dependency)
{
	EodDependency further = *dependency;
	const char *text;

	further.named = eod_further_columns(dependency);
	text = eod_format_embedding(&further);
	return *text != '\0' ? psprintf("embedding => %s", eod_quote_string(text))
						 : NULL;
}

char *
eod_function_name(Oid schema, const char *name)
{
	CatCList *all = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	bool exists = false;
	bool name_suffices = true; /* the search path finds ours, and no others */

	for (int i = 0; i < all->n_members; i++)
	{
		Form_pg_proc form = (Form_pg_proc) GETSTRUCT(&all->members[i]->tuple);
		bool is_ours = form->pronamespace == schema;

		exists |= is_ours;
		name_suffices &= FunctionIsVisible(form->oid) == is_ours;
	}
	ReleaseSysCacheList(all);
	if (!exists)
		return NULL;
	if (name_suffices)
		return pstrdup(name);
	return psprintf("%s.%s", eod_quote_name(get_namespace_name(schema)), name);
}

List *
eod_call_pieces(const char *function, const EodDependency *dependency,
				const char *end)
{
	const EodRelation *relation = dependency->relation;
	char *name = DatumGetCString(
		DirectFunctionCall1(regclassout, ObjectIdGetDatum(relation->oid)));
	List *arguments = list_make3(
		psprintf("%s(%s", function, eod_quote_string(name)),
		eod_quote_string(eod_format_terms(relation, dependency->lhs)),
		eod_quote_string(eod_format_terms(relation, dependency->rhs)));
	ListCell *cell;

	if (eod_embedding_argument(dependency) != NULL)
		arguments = lappend(arguments, eod_embedding_argument(dependency));
	if (dependency->partition.count > 0)
		arguments =
			lappend(arguments, eod_list_argument("partition_by", relation,
												 dependency->partition));
	if (dependency->op != EOD_OP_ORDER)
		arguments = lappend(
			arguments,
			psprintf("op => %s", eod_quote_string(eod_op_text(dependency))));

	/* End each piece with a comma, and the last with the parenthesis. */
	foreach (cell, arguments)
		lfirst(cell) = psprintf(
			"%s%s", (char *) lfirst(cell),
			lnext(arguments, cell) != NULL ? "," : psprintf(")%s", end));
	return arguments;
}

List *
eod_select_pieces(Oid schema, const char *name, const EodDependency *dependency)
{
	return eod_call_pieces(
		psprintf("SELECT %s", eod_function_name(schema, name)), dependency,
		";");
}
