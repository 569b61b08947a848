/* The tree of components: what starts when, and what its end means. */
#include "base/options.h"
#include "manager/manager.h"
#include "manager/program_protocol.h"
#include "resolver/component/manifest.h"
#include "url/url.h"

/* Two URLs name one component if they lead to one manifest in one package. */
struct identity {
    const uint8_t *manifest;
    uint64_t package;
};

static struct instance instances[MAX_INSTANCES];
static size_t slots_used;
static struct instance *with_unstarted; /* a stack, so that the walk is depth first */
static bool runs_programs;

static struct identity identity_of(const struct instance *instance)
{
    const struct bootpkg_hash *hash = &instance->component.package.hash;
    return (struct identity){instance->component.manifest.data,
                             load64(span_of(hash, sizeof *hash), 0)};
}

static bool is_same(struct identity a, struct identity b)
{
    return a.manifest == b.manifest && a.package == b.package;
}

/* When only resolving, a component that many parents share has its children walked once. */
static bool was_walked(struct identity identity)
{
    static struct identity walked[2 * MAX_COMPONENTS];
    size_t slot = ((uintptr_t)identity.manifest / PAGE_BYTES ^ identity.package) % COUNT_OF(walked);
    while (walked[slot].manifest && !is_same(walked[slot], identity))
        slot = (slot + 1) % COUNT_OF(walked);
    bool found = walked[slot].manifest;
    walked[slot] = identity;
    return found;
}

static void answer(const struct instance *asker, zx_status_t status)
{
    zx_channel_write(asker->requests, 0, &status, sizeof status, NULL, 0);
}

/* A parent that asked for a child hears back once that child's own children have ended too. */
static void release(struct instance *instance)
{
    for (; instance && --instance->references == 0; instance = instance->parent)
        if (instance->parent_waits && instance->parent)
            answer(instance->parent, instance->succeeded ? ZX_OK : ZX_ERR_INTERNAL);
}

static struct instance *new_instance(struct instance *parent, const struct bootpkg_child *child)
{
    size_t slot = 0;
    while (slot < slots_used && instances[slot].references)
        slot++;
    if (slot == MAX_INSTANCES)
        give_up("over %d components are alive at once", MAX_INSTANCES);
    slots_used += slot == slots_used;
    instances[slot] = (struct instance){.references = 1,
                                        .depth = parent ? parent->depth + 1 : 1,
                                        .parent = parent,
                                        .name = child->name,
                                        .url = child->url};
    if (parent)
        parent->references++;
    return &instances[slot];
}

static enum bootpkg_status resolve(struct instance *instance, struct bootpkg_error *error)
{
    const struct bootpkg_package *package = &instance->component.package;
    enum bootpkg_status status =
        bootpkg_resolve(resolver, instance->parent ? &instance->parent->component.package : NULL,
                        instance->url, &instance->component, error);
    if (status != BOOTPKG_OK)
        return BLAME(error, status, "%s", bootpkg_resolver_error_name(status));
    print("manager: resolved %.*s %s", SPAN(instance->url),
          package->is_packaged ? HASH(&package->hash) : "(unpackaged: its namespace is /boot)");
    for (const struct instance *above = instance->parent; above; above = above->parent)
        if (is_same(identity_of(above), identity_of(instance)))
            return FAIL(error, BOOTPKG_MALFORMED, "a cycle: the component is its own ancestor");
    if (instance->depth > MAX_TREE_DEPTH)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "the tree is over %d components deep",
                    MAX_TREE_DEPTH);
    return runs_programs ? bootpkg_config_check(&instance->component, error) : BOOTPKG_OK;
}

static void end(struct instance *instance, bool succeeded)
{
    close_connections(instance);
    zx_handle_close(instance->process);
    zx_handle_close(instance->requests);
    instance->process = instance->requests = 0;
    instance->succeeded = succeeded;
    release(instance);
}

/* The children of a component whose program cannot start are still started. */
static void start(struct instance *parent, const struct bootpkg_child *child, bool parent_waits)
{
    static size_t component_count;
    struct instance *instance = new_instance(parent, child);
    const struct bootpkg_component *component = &instance->component;
    struct bootpkg_error error;
    instance->parent_waits = parent_waits;
    enum bootpkg_status status = resolve(instance, &error);
    if (status == BOOTPKG_OK && (runs_programs || !was_walked(identity_of(instance)))) {
        component_count = parent_waits ? 1 : component_count + 1; /* a request starts a new tree */
        if (component_count > MAX_COMPONENTS)
            give_up("the tree has over %d components", MAX_COMPONENTS);
        instance->unstarted = component->children;
        if (bootpkg_children_next(&instance->unstarted, &(struct bootpkg_child){0})) {
            instance->unstarted = component->children;
            instance->references++;
            instance->next_with_unstarted = with_unstarted;
            with_unstarted = instance;
        }
        if (runs_programs && (component->runner.data || component->binary.data))
            status = start_program(instance, &error);
    }
    if (status != BOOTPKG_OK)
        report_failure(instance->url, "%s", error.message);
    if (status != BOOTPKG_OK || !instance->process)
        end(instance, status == BOOTPKG_OK);
}

static bool is_ours(const struct bootpkg_child *child)
{
    bool is_foreign = bootpkg_url_is_foreign(child->url);
    if (is_foreign)
        print("manager: skipped %.*s, which is another resolver's", SPAN(child->url));
    return !is_foreign;
}

/* False if no child is left to start. */
static bool start_next_child(void)
{
    struct instance *parent = with_unstarted;
    struct bootpkg_child child;
    if (!parent)
        return false;
    if (!bootpkg_children_next(&parent->unstarted, &child)) {
        with_unstarted = parent->next_with_unstarted;
        release(parent);
    } else if (runs_programs && !child.is_eager) {
        print("manager: %.*s is lazy: it starts only on request", SPAN(child.url));
    } else if (is_ours(&child)) {
        start(parent, &child, false);
    }
    return true;
}

static void run_lazy_child(struct instance *parent, struct bootpkg_span name)
{
    struct bootpkg_children children = parent->component.children;
    for (struct bootpkg_child child; bootpkg_children_next(&children, &child);) {
        if (!child.is_eager && span_equal(child.name, name) && is_ours(&child)) {
            start(parent, &child, true);
            return;
        }
    }
    answer(parent, ZX_ERR_NOT_FOUND);
}

static void serve_request(struct instance *instance)
{
    struct message message;
    if (read_message(instance->requests, &message) != ZX_OK)
        return;
    struct bootpkg_span name = span_after(message.bytes, 1);
    if (load8(message.bytes, 0) == REQUEST_CONNECT && message.handle_count == 1) {
        answer(instance, add_protocol(instance, message.handles[0], name));
        return;
    }
    while (message.handle_count)
        zx_handle_close(message.handles[--message.handle_count]);
    if (load8(message.bytes, 0) == REQUEST_RUN_CHILD)
        run_lazy_child(instance, name);
    else
        answer(instance, ZX_ERR_INVALID_ARGS);
}

static void reap(struct instance *instance)
{
    struct process_result result = {0};
    harness_process_result(instance->process, &result);
    if (instance->trouble[0])
        report_failure(instance->url, "%s", instance->trouble);
    else if (result.fault[0])
        report_failure(instance->url, "%s", result.fault);
    else if (result.exit_code)
        report_failure(instance->url, "it exited with %d", (int)result.exit_code);
    else
        print("manager: %.*s exited with 0", SPAN(instance->name));
    end(instance, !instance->trouble[0] && !result.fault[0] && !result.exit_code);
}

/* False if nothing happened, and no program can do anything more. */
static bool serve_programs(void)
{
    static struct wait_item items[MAX_CONNECTIONS + 2 * MAX_INSTANCES];
    static struct instance *running[MAX_INSTANCES];
    size_t connections = watch_connections(items), count = 0;
    for (struct instance *instance = instances; instance < instances + slots_used; instance++) {
        if (instance->process) {
            items[connections + 2 * count] =
                (struct wait_item){instance->process, ZX_PROCESS_TERMINATED, 0};
            items[connections + 2 * count + 1] =
                (struct wait_item){instance->requests, ZX_CHANNEL_READABLE, 0};
            running[count++] = instance;
        }
    }
    zx_status_t status = count ? harness_wait(items, connections + 2 * count) : ZX_ERR_TIMED_OUT;
    if (status == ZX_ERR_TIMED_OUT)
        return false;
    if (status != ZX_OK)
        give_up("the manager cannot wait: status %d", status);
    serve_connections(items, connections);
    for (size_t i = 0; i < count; i++) {
        if (items[connections + 2 * i + 1].pending & ZX_CHANNEL_READABLE)
            serve_request(running[i]);
        else if (items[connections + 2 * i].pending)
            reap(running[i]);
    }
    return true;
}

void walk_tree(struct bootpkg_span root_url, bool with_programs)
{
    runs_programs = with_programs;
    start(NULL, &(struct bootpkg_child){.name = TEXT("root"), .url = root_url}, false);
    while (serve_programs() || start_next_child())
        continue;
    for (size_t slot = 0; slot < slots_used; slot++)
        if (instances[slot].process)
            report_failure(instances[slot].url, "it waits for something that will never come");
}
