/*
 * settings.h
 *		Our own settings, which eod.c defines.
 */
#ifndef EOD_SETTINGS_H
#define EOD_SETTINGS_H

extern int eod_progress_interval; /* milliseconds; 0 for never */
extern int eod_search_budget;	  /* steps */
extern bool eod_huge_pages;

typedef enum EodSieveSetting
{
	EOD_SIEVE_OFF,
	EOD_SIEVE_ON,
	EOD_SIEVE_AUTO
} EodSieveSetting;

extern int eod_sieve_setting;

#endif
