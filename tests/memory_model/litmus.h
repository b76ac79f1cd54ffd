/* A thread of a litmus test is one number, with INSTRUCTION_BITS for each instruction from the low
 * end. test_litmus.py writes them. */
#ifndef CONTEND_TESTS_MEMORY_MODEL_LITMUS_H
#define CONTEND_TESTS_MEMORY_MODEL_LITMUS_H

#define INSTRUCTION_BITS 12
#define OPERATION(instruction) ((instruction)&15)
#define ORDER(instruction) ((instruction) >> 4 & 7)
#define PLACE(instruction) ((instruction) >> 7 & 3)
#define VALUE(instruction) ((instruction) >> 9 & 7)

/* Each one that reads appends a decimal digit to the thread's answer. */
enum operation {
    LOAD = 1,
    STORE,
    EXCHANGE,
    STRONG, /* a compare-and-swap from 0; its digit is what it found, or 9 if it succeeded */
    WEAK,
    FENCE,
    MEMBARRIER,
    READ, /* plain, of the byte at the place */
    WRITE,
    READ_WORD,  /* plain, of all those bytes */
    FREE,       /* the block of those bytes */
    STOP_UNLESS /* the last digit is the value */
};

#endif
