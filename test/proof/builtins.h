/* What the proof assumes of the compiler's built-in functions, beyond what Frama-C knows. */

/*@ assigns \nothing; */
unsigned long __builtin_bswap64(unsigned long word);
