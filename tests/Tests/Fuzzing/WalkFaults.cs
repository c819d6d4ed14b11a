using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Conformance.Tests.Faults;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Fuzzing;

/// <summary>The planted faults of state by which the server fuzzer is measured.</summary>
internal static class WalkFaults
{
    /// <summary>Faults that the scenarios are tested with too. The fuzzer was tuned on these.</summary>
    public static string[] Shared { get; } =
    [
        "a refused DELE ends the login",
        "a refused CWD leads to the root",
        "a refused MODE ends the connection",
        "a refused STOR ends the connection",
        "each refused RETR uses up a socket",
        "the offset of an upload stays",
        "the offset of a refused RETR stays",
        "an offset stays for good",
        "REST turns the next STOR into APPE",
        "a refused APPE turns the next STOR into APPE",
        "RNTO clears a directory away",
        "STOR ignores REST",
        "APPE replaces the file",
        "APPE fails on a new name",
        "CWD to a missing directory succeeds",
        "STOR into a missing directory ends in 226",
    ];

    /// <summary>Faults that were written after the fuzzer. It was then tuned on three of them.</summary>
    public static IEnumerable<string> Fresh => Own.Keys;

    // Some of these keep state, so each use gets new ones.
    private static Dictionary<string, Action<Testbed>> Own =>
        new()
        {
            ["a rename onto itself deletes the file"] = On("RNTO", DeleteIfSame),
            ["RNTO refuses another directory"] = AnswerIf("RNTO", LeavesDirectory, 553),
            ["RETR is refused after REST"] = On("RETR", RefuseIfRestarted),
            ["REST to the end sends the whole file"] = Before("RETR", ForgetOffsetAtEnd),
            ["SIZE remembers its answers"] = RemembersSizes(),
            ["a deleted file comes back under APPE"] = RevivesDeletedFiles(),
            ["a name that was a file cannot become a directory"] = RemembersDeletedNames(),
            ["CWD resets the type"] = Then("CWD CDUP", call => call.State.IsAscii = true),
            ["a refused RNTO deletes the source"] = On("RNTO", DeleteSourceIfRefused),
            ["an empty upload leaves the old file"] = On("STOR", KeepOldIfEmpty),
            ["RNFR can be used twice"] = KeepsRenameSource(),
            ["DELE looks in the directory before the last CWD"] = DeletesInOldDirectory(),
            ["a directory that moves into itself is said to have moved"] = AnswerIf("RNTO", MovesIntoItself, 250),
            ["a second PASV spoils the next download"] = SpoilsAfterTwoPasvs(),
        };

    public static Action<Testbed> Named(string name) =>
        Own.GetValueOrDefault(name)
        ?? ShippedFaults.List.Concat(StateFaults.List).Concat(BrokenInstruments.List).Single(fault => fault.Name == name).Apply;

    private static string? SourceOf(Call call) => call.State.Pending("RNFR") is { } name ? call.Session.PathOf(name) : null;

    private static bool IsFile(Call call, string? path) => path is not null && call.Files.Find(path) is { IsDirectory: false };

    private static bool LeavesDirectory(Call call) => SourceOf(call) is { } source && UnixPath.Parent(source) != UnixPath.Parent(call.Path);

    private static bool MovesIntoItself(Call call) =>
        SourceOf(call) is { } source && source != call.Path && !IsFile(call, source) && UnixPath.IsWithin(call.Path, source);

    private static void Write(Call call, byte[] content)
    {
        var exists = IsFile(call, call.Path);
        using var file = exists ? call.Files.OpenWrite(call.Path) : call.Files.CreateFile(call.Path, call.State.NewFileMode);
        file.Write(content);
    }

    private static Task<Reply> DeleteIfSame(Call call) =>
        SourceOf(call) == call.Path && IsFile(call, call.Path) ? call.As("DELE") : call.Real();

    private static Task<Reply> RefuseIfRestarted(Call call)
    {
        if (call.State.RestartOffset == 0)
            return call.Real();
        call.State.RestartOffset = 0;
        return Task.FromResult(new Reply(550, "Cannot open the file."));
    }

    private static void ForgetOffsetAtEnd(Call call)
    {
        if (call.State.RestartOffset == call.Files.Find(call.Path)?.Length)
            call.State.RestartOffset = 0;
    }

    private static async Task<Reply> DeleteSourceIfRefused(Call call)
    {
        var source = SourceOf(call);
        var reply = await call.Real();
        if (reply.Code >= 400 && IsFile(call, source))
            call.Files.DeleteFile(source!);
        return reply;
    }

    private static async Task<Reply> KeepOldIfEmpty(Call call)
    {
        var old = IsFile(call, call.Path) ? ShippedFaults.Read(call) : null;
        var reply = await call.Real();
        if (old is not null && call.Files.Find(call.Path) is { Length: 0 })
            Write(call, old);
        return reply;
    }

    private static Action<Testbed> RemembersSizes()
    {
        var answers = new Dictionary<string, Reply>();
        return All(
            After("SIZE", (call, reply) => reply.Code != 213 || answers.TryAdd(call.Path, reply) ? reply : answers[call.Path]),
            Then("STOR DELE RNTO TYPE", _ => answers.Clear())
        );
    }

    private static Action<Testbed> RevivesDeletedFiles()
    {
        var deleted = new Dictionary<string, byte[]>();
        return All(
            Before("DELE", call =>
            {
                if (IsFile(call, call.Path))
                    deleted[call.Path] = ShippedFaults.Read(call);
            }),
            Before("APPE", call =>
            {
                var hasPlace = call.Files.Find(UnixPath.Parent(call.Path)) is { IsDirectory: true } && call.Files.Find(call.Path) is null;
                if (hasPlace && deleted.Remove(call.Path, out var content))
                    Write(call, content);
            })
        );
    }

    private static Action<Testbed> RemembersDeletedNames()
    {
        var names = new HashSet<string>();
        return All(
            Before("DELE", call =>
            {
                if (IsFile(call, call.Path))
                    names.Add(call.Path);
            }),
            AnswerIf("MKD", call => names.Contains(call.Path), 550)
        );
    }

    private static Action<Testbed> KeepsRenameSource()
    {
        var sources = new Dictionary<FtpSession, string>();
        return On("RNTO", async call =>
        {
            if (SourceOf(call) is { } source)
            {
                var reply = await call.Real();
                if (reply.Code < 400)
                    sources[call.Session] = source;
                return reply;
            }

            if (!sources.TryGetValue(call.Session, out var old) || !IsFile(call, old))
                return await call.Real();
            call.Files.Move(old, call.Path);
            return new Reply(250, "Renamed.");
        });
    }

    private static Action<Testbed> DeletesInOldDirectory()
    {
        var before = new Dictionary<FtpSession, string>();
        return All(
            Before("CWD", call => before[call.Session] = call.State.Directory),
            On("DELE", call =>
            {
                var other = UnixPath.Resolve(before.GetValueOrDefault(call.Session, call.State.Directory), call.Argument);
                return call.Real(IsFile(call, other) ? other : null);
            })
        );
    }

    private static Action<Testbed> SpoilsAfterTwoPasvs()
    {
        var ports = new Dictionary<FtpSession, int>();
        return All(
            Then("PASV", call => ports[call.Session] = ports.GetValueOrDefault(call.Session) + 1),
            On("RETR STOR APPE LIST NLST MLSD", async call =>
            {
                var reply = await call.Real();
                ports.Remove(call.Session);
                return reply;
            }),
            On("RETR", call =>
                ports.GetValueOrDefault(call.Session) > 1 && IsFile(call, call.Path)
                    ? ListingCommands.SendAsync(call.Session, [])
                    : call.Real()
            )
        );
    }
}
