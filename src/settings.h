/*
 * settings.h
 *		Our own settings, which eod.c defines, and a way to change the server's.
 */
#ifndef EOD_SETTINGS_H
#define EOD_SETTINGS_H

#include "utils/guc.h"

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

/* It lasts until the end of the level that NewGUCNestLevel() began. */
static inline void
eod_set_for_now(const char *setting, const char *value)
{
	set_config_option(setting, value, PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);
}

#endif
