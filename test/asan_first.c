/*
 * asan_first.c
 *		Preloaded beside AddressSanitizer, to start it before anything else.
 *
 * Otherwise it starts within the first malloc(), which a library of the server
 * makes while it holds glibc's locale lock, and the server hangs.
 */
extern void __asan_init(void);

__attribute__((constructor)) static void
start_sanitizer(void)
{
	__asan_init();
}
