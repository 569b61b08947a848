#include "manager/tree/tree.h"
#include "interface/elf_runner.h"
#include "manager/support/log.h"
#include "manager/tree/runner.h"
#include "url/url.h"

enum {
    MAX_INSTANCES = 1024,
    /* With this many running, the next starts after a quiet spell, so that some can end first. */
    CROWD = 128,
    QUIET_NANOSECONDS = 10 * 1000 * 1000
};

/* A component that is running, or that has children to start or still running. */
struct instance {
    struct runner runner;
    size_t references; /* 0 if the slot is free */
    size_t depth;
    struct instance *parent;
    struct instance *top; /* the root or the nearest lazy child: itself, or one that outlives it */
    size_t tree_size;     /* in a top: how many components it has been the top of */
    struct bootpkg_children unstarted;
    struct instance *next_with_unstarted;
    bool parent_waits;
    bool has_failed; /* it, or one below it */
    char label[64];  /* its name, made unlike that of any other that is running */
};

/* Two URLs name one component if they lead to one manifest in one package. */
struct identity {
    const uint8_t *manifest;
    uint64_t package; /* the start of its hash */
};

static struct {
    const struct host *host;
    bool runs_programs;
    struct instance instances[MAX_INSTANCES];
    size_t slots_used, running_count;
    struct instance *with_unstarted; /* a stack, so that the walk is depth first */
} tree;

static struct identity identity_of(const struct instance *instance)
{
    const struct bootpkg_component *component = &instance->runner.component;
    struct bootpkg_span hash = span_of(&component->package.hash, sizeof component->package.hash);
    return (struct identity){.manifest = component->manifest.data, .package = load64(hash, 0)};
}

static bool is_same(struct identity a, struct identity b)
{
    return a.manifest == b.manifest && a.package == b.package;
}

/* When only resolving, a component that many parents share has its children walked once. */
static bool note_first_visit(struct identity identity)
{
    static struct identity walked[2 * MAX_TREE_SIZE];
    size_t slot = ((uintptr_t)identity.manifest / PAGE_BYTES ^ identity.package) % COUNT_OF(walked);
    while (walked[slot].manifest && !is_same(walked[slot], identity))
        slot = (slot + 1) % COUNT_OF(walked);
    bool is_first = !walked[slot].manifest;
    walked[slot] = identity;
    return is_first;
}

/* A parent that asked for a child hears back once that child's own children have ended too. */
static void release(struct instance *instance)
{
    for (; --instance->references == 0 && instance->parent; instance = instance->parent) {
        instance->parent->has_failed |= instance->has_failed;
        if (instance->parent_waits)
            answer_request(&instance->parent->runner,
                           instance->has_failed ? ZX_ERR_INTERNAL : ZX_OK);
    }
}

static void end(struct instance *instance)
{
    close_runner(&instance->runner);
    release(instance);
}

static void on_program_end(struct program *program, bool succeeded)
{
    struct instance *instance = MEMBER_OWNER(program, struct instance, runner.program);
    tree.running_count--;
    instance->has_failed |= !succeeded;
    end(instance);
}

static void run_lazy_child(struct runner *parent, struct bootpkg_span name);

static bool is_label_taken(struct bootpkg_span label)
{
    for (size_t slot = 0; slot < tree.slots_used; slot++) {
        const struct program *other = &tree.instances[slot].runner.program;
        if (is_running(other) && span_equal(other->name, label))
            return true;
    }
    return false;
}

static struct bootpkg_span make_label(struct instance *instance, struct bootpkg_span name)
{
    char *label = instance->label;
    size_t slot = (size_t)(instance - tree.instances);
    size_t size = bootpkg_escape(label, sizeof instance->label - sizeof "#1024", name);
    if (is_label_taken(span_of(label, size)))
        size += bootpkg_format(label + size, sizeof instance->label - size, "#%zu", slot);
    return span_of(label, size);
}

static struct instance *find_free_slot(void)
{
    for (size_t slot = 0; slot < tree.slots_used; slot++)
        if (!tree.instances[slot].references)
            return &tree.instances[slot];
    if (tree.slots_used == MAX_INSTANCES)
        give_up("over %d components are alive at once", MAX_INSTANCES);
    return &tree.instances[tree.slots_used++];
}

static bool waits_to_be_asked_for(const struct bootpkg_child *child)
{
    return tree.runs_programs && !child->is_eager;
}

static struct instance *new_instance(struct instance *parent, const struct bootpkg_child *child)
{
    struct instance *instance = find_free_slot();
    *instance = (struct instance){
        .runner = {.program = {.host = tree.host, .url = child->url, .on_end = on_program_end},
                   .on_child_request = run_lazy_child},
        .references = 1,
        .depth = 1,
        .parent = parent,
        .top = instance};
    instance->runner.program.name = make_label(instance, child->name);
    if (!parent)
        return instance;
    parent->references++;
    instance->depth = parent->depth + 1;
    instance->parent_waits = waits_to_be_asked_for(child);
    if (!instance->parent_waits)
        instance->top = parent->top;
    return instance;
}

static enum bootpkg_status resolve(struct instance *instance, struct bootpkg_error *error)
{
    struct bootpkg_component *component = &instance->runner.component;
    struct bootpkg_span url = instance->runner.program.url;
    const struct bootpkg_package *context =
        instance->parent ? &instance->parent->runner.component.package : NULL;
    enum bootpkg_status status =
        bootpkg_resolve(tree.host->resolver, context, url, component, error);
    if (status != BOOTPKG_OK)
        return BLAME(error, status, "%s", bootpkg_resolver_error_name(status));
    print_resolved(url, &component->package);
    for (const struct instance *above = instance->parent; above; above = above->parent)
        if (is_same(identity_of(above), identity_of(instance)))
            return FAIL(error, BOOTPKG_MALFORMED, "a cycle: the component is its own ancestor");
    if (instance->depth > MAX_TREE_DEPTH)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "the tree is over %d components deep",
                    MAX_TREE_DEPTH);
    return BOOTPKG_OK;
}

/* A program may ask again and again, so each request has a count of its own. */
static void count_in_tree(struct instance *instance)
{
    if (++instance->top->tree_size > MAX_TREE_SIZE)
        give_up("the tree has over %d components", MAX_TREE_SIZE);
}

static bool skip_if_foreign(const struct bootpkg_child *child)
{
    bool is_foreign = bootpkg_url_is_foreign(child->url);
    if (is_foreign)
        print("manager: skipped %.*s, which is another resolver's", SPAN(child->url));
    return is_foreign;
}

/* All are named now, so that a reader knows what a boot that is cut short has left undone. */
static void queue_children(struct instance *instance)
{
    struct bootpkg_children children = instance->runner.component.children;
    bool has_queued = false;
    instance->unstarted = children;
    for (struct bootpkg_child child; bootpkg_children_next(&children, &child);) {
        if (waits_to_be_asked_for(&child)) {
            print("manager: %.*s is lazy: it starts only on request", SPAN(child.url));
        } else if (!skip_if_foreign(&child)) {
            report_queued(child.url);
            has_queued = true;
        }
    }
    if (has_queued) {
        instance->references++;
        instance->next_with_unstarted = tree.with_unstarted;
        tree.with_unstarted = instance;
    }
}

/* The children of a component whose program cannot start are still started. */
static enum bootpkg_status try_to_start(struct instance *instance, struct bootpkg_error *error)
{
    struct runner *runner = &instance->runner;
    TRY(resolve(instance, error));
    if (tree.runs_programs)
        TRY(open_config(&runner->component, &runner->config, error));
    else if (!note_first_visit(identity_of(instance)))
        return BOOTPKG_OK;
    count_in_tree(instance);
    queue_children(instance);
    bool has_program = runner->component.runner.data || runner->component.binary.data;
    if (tree.runs_programs && has_program)
        return run_component(runner, error);
    return BOOTPKG_OK;
}

static void start(struct instance *instance)
{
    struct bootpkg_error error;
    if (try_to_start(instance, &error) != BOOTPKG_OK) {
        report_failure(instance->runner.program.url, "%s", error.message);
        instance->has_failed = true;
        end(instance);
    } else if (is_running(&instance->runner.program)) {
        tree.running_count++;
    } else {
        report_success(instance->runner.program.url);
        end(instance);
    }
}

static void start_next_child(struct instance *parent)
{
    struct bootpkg_child child;
    if (!bootpkg_children_next(&parent->unstarted, &child)) {
        tree.with_unstarted = parent->next_with_unstarted;
        release(parent);
    } else if (!waits_to_be_asked_for(&child) && !bootpkg_url_is_foreign(child.url)) {
        start(new_instance(parent, &child));
    }
}

static void run_lazy_child(struct runner *parent, struct bootpkg_span name)
{
    struct bootpkg_children children = parent->component.children;
    for (struct bootpkg_child child; bootpkg_children_next(&children, &child);) {
        if (child.is_eager || !span_equal(child.name, name))
            continue;
        if (!skip_if_foreign(&child)) {
            start(new_instance(MEMBER_OWNER(parent, struct instance, runner), &child));
            return;
        }
    }
    answer_request(parent, ZX_ERR_NOT_FOUND);
}

/* How long to wait for an event, before starting another component or giving up. */
static zx_time_t patience(void)
{
    if (!tree.with_unstarted)
        return PATIENCE;
    return tree.running_count < CROWD ? 0 : QUIET_NANOSECONDS;
}

/* Those that run are served before another starts. False if some never end, or not in time. */
static bool run_to_the_end(void)
{
    while (tree.with_unstarted || tree.running_count) {
        if (tree.running_count && dispatch_event(patience()))
            continue;
        if (!tree.with_unstarted || is_time_up())
            return false;
        start_next_child(tree.with_unstarted);
    }
    return true;
}

void walk_tree(const struct host *host, const struct boot_options *options)
{
    zx_time_t start_time = zx_clock_get_monotonic();
    tree.host = host;
    tree.runs_programs = options->start == START_RUN;
    struct bootpkg_child root = {.name = TEXT("root"), .url = options->values[OPTION_ROOT]};
    start(new_instance(NULL, &root));
    if (run_to_the_end())
        print("manager: %s the tree in %lu ms", tree.runs_programs ? "ran" : "resolved",
              (uint64_t)(zx_clock_get_monotonic() - start_time - time_held_back()) /
                  ZX_MILLISECOND);
    for (size_t slot = 0; slot < tree.slots_used; slot++)
        if (is_running(&tree.instances[slot].runner.program))
            report_stuck(&tree.instances[slot].runner.program);
    if (tree.with_unstarted && !tree.running_count)
        give_up("the time limit came before every component had started");
}
