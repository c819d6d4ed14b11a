using System.Globalization;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The commands that only talk on the control connection.</summary>
internal static class ServerCommands
{
    private const int MaxStrayReplies = 100;
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(0.5);

    private static readonly Dictionary<string, string> OldVerbs = new()
    {
        ["CWD"] = "XCWD",
        ["CDUP"] = "XCUP",
        ["MKD"] = "XMKD",
        ["RMD"] = "XRMD",
        ["PWD"] = "XPWD",
    };

    /// <summary>A server that does not know a directory command may know its older name (RFC 1123 section 4.1.3.1).</summary>
    public static async Task SendAsync(Session ftp, string verb, string[] arguments, Shown shown)
    {
        shown = ftp.Settings.IsElks ? Shown.Always : shown;
        if (
            await ftp.Server.SendAsync(string.Join(' ', [verb, .. arguments]), shown) is { Code: 500 or 502 }
            && OldVerbs.TryGetValue(verb, out var old)
        )
        {
            await ftp.Server.SendAsync(string.Join(' ', [old, .. arguments]), shown);
        }
    }

    public static async Task AccountAsync(Session ftp, CommandLine line) =>
        await ftp.Server.SendAsync($"ACCT {line.At(1) ?? await Login.AskSecretAsync(ftp, "Account:")}");

    public static async Task RenameAsync(Session ftp, CommandLine line)
    {
        if ((await ftp.Server.SendAsync($"RNFR {line.Words[1]}")).WantsMore)
            await ftp.Server.SendAsync($"RNTO {line.Words[2]}");
    }

    public static async Task SizeAsync(Session ftp, CommandLine line) =>
        ftp.Say(
            await Downloads.SizeAsync(ftp, line.Words[1], Shown.IfFailed) is { } size
                ? $"{line.Words[1]}\t{size}"
                : $"The size of {line.Words[1]} is unknown."
        );

    public static async Task ModifiedAsync(Session ftp, CommandLine line) =>
        ftp.Say(
            (await ftp.Server.SendAsync($"MDTM {line.Words[1]}", Shown.IfFailed)).Time is { } time
                ? $"{line.Words[1]}\t{time.ToString("R", CultureInfo.InvariantCulture)}"
                : $"The time of {line.Words[1]} is unknown."
        );

    public static async Task ResetAsync(Session ftp, CommandLine _)
    {
        var client = ftp.Server.Client;
        for (
            var count = 0;
            count < MaxStrayReplies && !client.IsBroken && await client.Control.HasInputAsync(Quiet, ftp.Interrupt);
            count++
        )
        {
            await client.ReplyAsync(ftp.Patience);
        }
    }

    public static Task TypeAsync(Session ftp, CommandLine line)
    {
        if (line.At(1) is not { } name)
        {
            ftp.Say($"Using {Status.TypeOf(ftp).Name} mode to transfer files.");
            return Task.CompletedTask;
        }
        return SetTypeAsync(
            ftp,
            name switch
            {
                "ascii" => TransferType.Ascii,
                "binary" or "image" => TransferType.Binary,
                "tenex" => TransferType.Tenex,
                _ => throw new CommandException($"{name}: unknown mode."),
            }
        );
    }

    /// <summary>ELKS sends TYPE only when a transfer needs it. Before the login nobody can, so the choice then stands for later.</summary>
    public static async Task SetTypeAsync(Session ftp, TransferType type)
    {
        if (ftp.Settings.IsElks)
            ftp.Say($"Type is {type.Name}.");
        else if (ftp.Current is { } server && await server.SendTypeAsync(type, Shown.IfVerbose) is { IsSuccess: false, Code: not 530 })
            throw new CommandException($"The type is still {server.Type.Name}.");
        ftp.Settings.Type = type;
    }
}
