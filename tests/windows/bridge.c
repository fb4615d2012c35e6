/* Stands for a Windows compiler under wine. Copied to NAME.exe, it runs the Linux script NAME.sh beside it.
 *
 * Wine starts a Linux program by itself, but gives neither its exit status nor a way to wait for it.
 */
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

typedef LONG WINAPI spawner(const char *const *words, int wait);
typedef char *CDECL translator(const wchar_t *path);

static const char *linux_path(const wchar_t *path)
{
    return ((translator *)GetProcAddress(GetModuleHandleA("kernel32"), "wine_get_unix_file_name"))(path);
}

static const char *utf8(const wchar_t *text)
{
    const int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *const bytes = malloc(size);
    WideCharToMultiByte(CP_UTF8, 0, text, -1, bytes, size, NULL, NULL);
    return bytes;
}

static const char *linux_word(const wchar_t *word)
{
    char *joined;
    if (word[0] && word[1] == L':') return linux_path(word);
    if (wcsncmp(word, L"-I", 2) != 0 || !word[2]) return utf8(word);
    return asprintf(&joined, "-I%s", linux_word(word + 2)) < 0 ? NULL : joined;
}

static void relay(const wchar_t *name, FILE *to)
{
    FILE *const from = _wfopen(name, L"rb");
    _setmode(_fileno(to), _O_BINARY);
    for (int byte; (byte = fgetc(from)) != EOF;) fputc(byte, to);
    fclose(from);
    _wremove(name);
}

int wmain(int count, wchar_t **arguments)
{
    wchar_t script[MAX_PATH], temporary[MAX_PATH], out[MAX_PATH], err[MAX_PATH];
    const char **const words = calloc(count + 9, sizeof *words), **next = words;

    wcscpy(script + GetModuleFileNameW(NULL, script, MAX_PATH) - 3, L"sh");
    GetTempPathW(MAX_PATH, temporary);
    GetTempFileNameW(temporary, L"out", 0, out);
    GetTempFileNameW(temporary, L"err", 0, err);
    *next++ = "/bin/sh";
    *next++ = "-c";
    *next++ = "cd \"$0\" && exec >\"$1\" 2>\"$2\" && export INCLUDE=\"$3\" && shift 3 && exec /bin/sh \"$@\"";
    *next++ = linux_path(L".");
    *next++ = linux_path(out);
    *next++ = linux_path(err);
    *next++ = _wgetenv(L"INCLUDE") ? utf8(_wgetenv(L"INCLUDE")) : "";
    *next++ = linux_path(script);
    for (int i = 1; i < count; i++) *next++ = linux_word(arguments[i]);

    const LONG status = ((spawner *)GetProcAddress(GetModuleHandleA("ntdll"), "__wine_unix_spawnvp"))(words, TRUE);
    relay(out, stdout);
    relay(err, stderr);
    return status;
}
