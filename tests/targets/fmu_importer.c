/* A small importer for Windows, with the standard's own headers. FMI is 2 or 3.
 *
 * importer DLL TOKEN STEP FIRST_OUTPUT OUTPUTS INPUT...
 * It steps an FMU of one input, and prints the outputs after each step. Then it makes a wrong call. */
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

#define FUNCTION(name) ((name##TYPE *)(void (*)(void))GetProcAddress(library, #name))

#if FMI == 2
#include "fmi2Functions.h"

static void print(void *environment, const char *name, fmi2Status status, const char *kind, const char *text, ...)
{
    puts(text);
}
#else
#include "fmi3Functions.h"

static void print(void *environment, fmi3Status status, const char *kind, const char *text)
{
    puts(text);
}
#endif

int main(int count, char **words)
{
    const HMODULE library = LoadLibraryA(words[1]);
    const double step = atof(words[3]);
    const unsigned input = 0;
    double time = 1e9, value;
    int status = 0;
    if (library == NULL) {
        return 1;
    }
#if FMI == 2
    const fmi2CallbackFunctions callbacks = {print, calloc, free, NULL, NULL};
    void *const fmu = FUNCTION(fmi2Instantiate)("plant", fmi2CoSimulation, words[2], "", &callbacks, 0, 1);
    status |= FUNCTION(fmi2SetupExperiment)(fmu, 0, 0, time, 0, 0);
    status |= FUNCTION(fmi2EnterInitializationMode)(fmu);
    status |= FUNCTION(fmi2ExitInitializationMode)(fmu);
#define SET(reference) FUNCTION(fmi2SetReal)(fmu, &reference, 1, &value)
#define GET(reference) FUNCTION(fmi2GetReal)(fmu, &reference, 1, &value)
#define STEP(length) FUNCTION(fmi2DoStep)(fmu, time, length, 1)
#define FREE FUNCTION(fmi2FreeInstance)
#else
    bool flag;
    void *const fmu = FUNCTION(fmi3InstantiateCoSimulation)("plant", words[2], "", 0, 1, 0, 0, NULL, 0, NULL, print, NULL);
    status |= FUNCTION(fmi3EnterInitializationMode)(fmu, 0, 0, time, 0, 0);
    status |= FUNCTION(fmi3ExitInitializationMode)(fmu);
#define SET(reference) FUNCTION(fmi3SetFloat64)(fmu, &reference, 1, &value, 1)
#define GET(reference) FUNCTION(fmi3GetFloat64)(fmu, &reference, 1, &value, 1)
#define STEP(length) FUNCTION(fmi3DoStep)(fmu, time, length, 1, &flag, &flag, &flag, &value)
#define FREE FUNCTION(fmi3FreeInstance)
#endif
    for (int k = 6; k < count; k++) {
        value = atof(words[k]);
        status |= SET(input);
        status |= STEP(step);
        time += step;
        for (int i = 0; i < atoi(words[5]); i++) {
            const unsigned output = atoi(words[4]) + i;
            status |= GET(output);
            printf("%.17g ", value);
        }
        puts("");
    }
    STEP(-2.5);
    FREE(fmu);
    return status || !FreeLibrary(library);
}
