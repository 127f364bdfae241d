/*
 * literal.h
 *		Write a value so that a condition on its column can name it.
 */
#ifndef EOD_LITERAL_H
#define EOD_LITERAL_H

/*
 * Return the type as which a literal is read when a column of the given type is
 * compared with it by a sign like "=".   Returns InvalidOid if WHERE would
 * refuse the comparison, or if the column's values cannot be written as that
 * type.
 */
extern Oid eod_literal_type(Oid type, const char *sign);

/*
 * Write a value as a literal of a type that eod_literal_type() gave.  Any
 * session reads it as the same value, whatever its DateStyle or TimeZone.
 */
extern char *eod_literal_of(Datum value, Oid type);

#endif
