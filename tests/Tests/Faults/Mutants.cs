using Conformance.Apps.Ftp.Server;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>Broken servers made by rule, enough for every scenario to have one that it must catch.</summary>
internal static class Mutants
{
    /// <summary>Each breaks the command that it is given.</summary>
    public static (string Name, Func<string, Action<Testbed>> Break)[] OfACommand { get; } =
    [
        ("never refuses", verb =>
            All(ShippedFaults.Open(verb), After(verb, (_, reply) => reply.Code >= 400 ? new Reply(200, "Done.") : reply))
        ),
        ("says 500", verb => Answer(verb, 500)),
        ("says 550 after doing its work", verb => After(verb, (_, reply) => reply.Code < 400 ? new Reply(550, "No.") : reply)),
        ("says 200 for every success", verb => After(verb, (_, reply) => reply.Code < 400 ? reply with { Code = 200 } : reply)),
        ("says 299 for every success", verb => After(verb, (_, reply) => reply.Code < 400 ? reply with { Code = 299 } : reply)),
        ("says 599 for every refusal", verb => After(verb, (_, reply) => reply.Code >= 400 ? reply with { Code = 599 } : reply)),
        ("says nothing useful", verb =>
            After(verb, (_, reply) => reply with { Text = "Hm.", Body = reply.Body?.Select(_ => " hm").ToList() })
        ),
        ("is not answered", verb => After(verb, (_, _) => Silence)),
        ("does nothing", verb => Answer(verb, verb is "REST" or "RNFR" ? 350 : 200)),
        ("ignores its argument", verb => Argument(verb, _ => "")),
        ("stops at a space", verb => Argument(verb, argument => argument.Split(' ')[0])),
        ("ends the session", verb =>
            After(verb, (call, reply) => call.Session.Farewell(reply.Code, reply.Text) with { Body = reply.Body })
        ),
        ("damages the files", verb => Then(verb, call => EachFile(call.Files, "/", path => Scribble(call.Files, path)))),
        ("deletes everything", verb => Then(verb, call => Wipe(call.Files, call.State.Directory))),
        ("moves the session", verb => Then(verb, call => call.State.Directory = UnixPath.Parent(call.State.Directory))),
        ("flips the type", verb => Then(verb, call => call.State.IsAscii ^= true)),
        ("sets an offset", verb => Then(verb, call => call.State.RestartOffset = 1)),
        ("starts at the beginning", verb => Before(verb, call => call.State.RestartOffset = 0)),
        ("wrecks the files and refuses", verb => All(ShippedFaults.Open(verb), On(verb, call =>
                {
                    EachFile(call.Files, "/", path => Scribble(call.Files, path));
                    return Task.FromResult(new Reply(550, "No."));
                }))),
        ("works and refuses", verb =>
            All(ShippedFaults.Open(verb), After(verb, (call, reply) => call.State.User is null ? new Reply(530, "No.") : reply))
        ),
    ];

    /// <summary>Faults that no rule above produces.</summary>
    public static (string Name, Action<Testbed> Apply)[] Others { get; } =
    [
        ("downloads have a byte more", SendsData(text => $"{text}!")),
        (
            "listings have a line more",
            On("LIST NLST MLSD", call =>
                ListingCommands.SendAsync(call.Session, ["a", "alpha", "outer", "inner", "beta", "absent", "b.bin", "b1", "sub/inner"])
            )
        ),
        .. ShippedFaults.List.Select(fault => (fault.Name, fault.Apply)),
    ];

    private static void EachFile(IFileSystem files, string directory, Action<string> action)
    {
        foreach (var entry in files.List(directory))
        {
            if (entry.IsDirectory)
                EachFile(files, UnixPath.Join(directory, entry.Name), action);
            else
                action(UnixPath.Join(directory, entry.Name));
        }
    }

    private static void Scribble(IFileSystem files, string path)
    {
        using var file = files.OpenWrite(path);
        file.Write("?"u8);
    }

    private static void Wipe(IFileSystem files, string directory)
    {
        foreach (var entry in UnixPath.Names(directory).Length >= 2 && files.Find(directory) is not null ? files.List(directory) : [])
        {
            var path = UnixPath.Join(directory, entry.Name);
            if (entry.IsDirectory)
                Wipe(files, path);
            (entry.IsDirectory ? files.DeleteDirectory : (Action<string>)files.DeleteFile)(path);
        }
    }
}
