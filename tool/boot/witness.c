#include "tool/boot/witness.h"
#include "interface/console.h"

enum {
    SECONDS_TO_HOLD_A_PASS = 2
};

static enum stage stage_begun_by(const struct transcript *transcript, struct log_record record)
{
    if (record.id.size ? is_zircons_banner(record)
                       : span_starts_with(record.text, TEXT(HARNESS_BANNER)))
        return STAGE_KERNEL;
    /* A second manager on Zircon is just a program. */
    bool is_another = record.id.size && transcript->manager_id &&
                      !span_equal(record.id, bootpkg_text(transcript->manager_id));
    bool is_banner = span_starts_with(record.text, TEXT(MANAGER_BANNER));
    return is_banner && !is_another ? STAGE_MANAGER : STAGE_NONE;
}

static void forget_earlier_boot(struct witness *witness, struct transcript *transcript)
{
    *transcript = (struct transcript){.expectations = transcript->expectations,
                                      .console = transcript->console};
    FOR_EACH (each, transcript->expectations.expected)
        each->has_appeared = false;
    witness->has_seen_record = false;
    show_line(transcript,
              TEXT("warning: the lines above are of an earlier boot, and do not count"));
}

/* Any process on Zircon can print a bare line, so there only a banner changes the voice. */
static void note_voice(struct witness *witness, struct transcript *transcript,
                       struct log_record record, enum stage stage)
{
    witness->has_seen_record |= record.id.size > 0;
    if (transcript->voice != VOICE_UNKNOWN || record.id.size)
        return;
    if (stage != STAGE_NONE || (!witness->has_seen_record && is_in_managers_name(record.text)))
        transcript->voice = VOICE_BARE;
}

void witness_line(struct witness *witness, struct transcript *transcript, struct bootpkg_span line,
                  line_fn *take)
{
    line = without_stamp(&witness->stamps, line);
    struct log_record record = parse_record(line);
    enum stage stage = stage_begun_by(transcript, record);
    if (stage != STAGE_NONE && stage <= witness->stage) {
        show_line(transcript, line);
        cut_short(transcript, "the board rebooted before the verdict");
        return;
    }
    if (stage != STAGE_NONE && witness->stage == STAGE_NONE && transcript->voice != VOICE_UNKNOWN)
        forget_earlier_boot(witness, transcript);
    if (stage != STAGE_NONE)
        witness->stage = stage;
    note_voice(witness, transcript, record, stage);

    /* After its verdict the harness prints nothing, and Zircon only records. */
    if (stage != STAGE_NONE || (line.size && !record.id.size))
        witness->held_pass = NULL;
    if (witness->stage == STAGE_NONE && span_equal(record.text, TEXT(PASS_LINE)))
        witness->held_pass = text_of(line);
    else
        take(transcript, line);
}

void witness_silence(struct witness *witness, struct transcript *transcript, double seconds)
{
    if (seconds >= SECONDS_TO_HOLD_A_PASS)
        witness_end(witness, transcript);
}

void witness_end(struct witness *witness, struct transcript *transcript)
{
    if (!witness->held_pass || transcript->verdict)
        return;
    show_line(transcript, TEXT("warning: the start of this boot was not seen"));
    take_line(transcript, bootpkg_text(witness->held_pass));
    witness->held_pass = NULL;
}
