/*
 * settings.h
 *		The variables behind the settings whose names start with "eod.".
 *
 * eod.c defines them, and docs/reference.md describes them for users.  Any user
 * may change them at any time.
 */
#ifndef EOD_SETTINGS_H
#define EOD_SETTINGS_H

extern int eod_progress_interval; /* milliseconds; 0 for never */
extern int eod_search_budget;	  /* embeddings that a search may consider */
extern bool eod_huge_pages;		  /* see array.c */

/* When a scan tries to check rows without sorting them; see sieve/sieve.h. */
typedef enum EodSieveSetting
{
	EOD_SIEVE_OFF, /* never */
	EOD_SIEVE_ON,  /* whenever that is possible */
	EOD_SIEVE_AUTO /* where it is also expected to pay */
} EodSieveSetting;

extern int eod_sieve_setting; /* an EodSieveSetting */

#endif
