/* What narmaxcLibm.cmake links to see whether the toolchain has a maths library. It is never run. */
void _start(void);

void _start(void)
{
}
