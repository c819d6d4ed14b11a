using System.Globalization;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The commands that send nothing.</summary>
internal static class LocalCommands
{
    private const int HelpColumns = 5,
        HelpWidth = 15,
        MaxDelayMilliseconds = 10_000;

    public static Task ShellAsync(Session ftp, CommandLine line) =>
        ftp.Process.Shell.RunAsync(line.At(1) is null ? null : line.From(1), ftp.Directory);

    public static async Task ProxyAsync(Session ftp, CommandLine line)
    {
        ftp.IsProxy = true;
        try
        {
            await new CommandLoop(ftp).ExecuteAsync(ftp.Parse(line.From(1)));
        }
        finally
        {
            ftp.IsProxy = false;
        }
    }

    public static void Switch(Session ftp, Toggle toggle, string? word)
    {
        var settings = ftp.Settings;
        var isOn = StateOf(word, toggle == Toggle.Verbose ? settings.ShowsReplies : settings[toggle])
            ?? throw new CommandException($"{word}: say on or off.");
        settings[toggle] = isOn;
        if (toggle == Toggle.Verbose && settings.IsElks)
            settings.Debug = isOn ? 1 : 0;
        if (toggle == Toggle.Extended && ftp.Current?.Client is { } client)
            client.TriesEpsv = client.TriesEprt = isOn;
        ftp.Say($"{Status.Describe(settings, toggle)}.");
    }

    public static void Debug(Session ftp, CommandLine line)
    {
        var settings = ftp.Settings;
        var level =
            settings.IsElks && line.At(1) is null ? settings.Debug
            : StateOf(line.At(1), settings.Debug > 0) is { } isOn
                ? isOn ? 1
                    : 0
            : (int)Number(line.Words[1], 0, settings.IsElks ? Settings.MaxElksDebug : int.MaxValue);
        settings.Debug = level;
        ftp.Say(
            !settings.IsElks ? $"Debugging {(level > 0 ? "on" : "off")} (debug={level})."
            : level > 0 ? $"Debug is on ({level})."
            : "Debug is off."
        );
    }

    public static void Hash(Session ftp, CommandLine line)
    {
        var (settings, state) = (ftp.Settings, StateOf(line.At(1), ftp.Settings[Toggle.Hash]));
        settings.HashSize = state is null ? (int)Number(line.Words[1], 1, int.MaxValue) : settings.HashSize;
        settings[Toggle.Hash] = state ?? true;
        ftp.Say($"{Status.Describe(settings, Toggle.Hash)}.");
    }

    public static void Gate(Session ftp, CommandLine line)
    {
        var (settings, state) = (ftp.Settings, StateOf(line.At(1), ftp.Settings[Toggle.Gate]));
        if (state is null)
        {
            (settings.GateHost, settings.GatePort) = (
                line.Words[1],
                line.At(2) is { } port ? FtpArguments.PortOf(port) : settings.GatePort
            );
        }

        if (state == true && settings.GateHost is null)
            throw new CommandException("Disabling gate-ftp mode - no gate-ftp server defined.");
        settings[Toggle.Gate] = state ?? true;
        ftp.Say($"{Status.Describe(settings, Toggle.Gate)}.");
    }

    public static void Restart(Session ftp, CommandLine line) =>
        ftp.Say($"Restarting at {ftp.Settings.RestartAt = Number(line.Words[1], 0, long.MaxValue)} for the next get or put.");

    public static void Delay(Session ftp, CommandLine line)
    {
        if (line.At(1) is { } word)
            ftp.Settings.Delay = TimeSpan.FromMilliseconds(Number(word, 0, MaxDelayMilliseconds));
        ftp.Say($"Delay between MPUT files is {(int)ftp.Settings.Delay.TotalMilliseconds}ms");
    }

    public static void ChangeDirectory(Session ftp, CommandLine line)
    {
        var name = line.At(1) is { } word
            ? ftp.Expand(word)[0]
            : ftp.Process.Variable("HOME") ?? throw new CommandException("HOME is not set.");
        ftp.Directory = ftp.Files.Find(ftp.PathOf(name)) switch
        {
            { IsDirectory: true } => ftp.Files.RealPath(ftp.PathOf(name)),
            var other => throw new IOException($"local: {name}: {(other is null ? "No such file or directory" : "Not a directory")}"),
        };
        ftp.Say($"Local directory{(ftp.Settings.IsElks ? ":" : " now")} {ftp.Files.Show(ftp.Directory)}");
    }

    public static void Translate(Session ftp, CommandLine line)
    {
        ftp.Names.Translation = line.At(1) is { } from ? (from, line.At(2) ?? "") : null;
        if (ftp.Names.Translation is null)
            ftp.Say("Ntrans off.");
    }

    /// <summary>The patterns are taken as they were typed, because they have escapes of their own and the second may hold spaces.</summary>
    public static void Map(Session ftp, CommandLine line)
    {
        static string Bare(string text) =>
            text is ['"', .. var inner, '"'] && !inner.Contains('"', StringComparison.Ordinal) ? inner : text;
        ftp.Names.Mapping = line.Words.Count switch
        {
            1 => null,
            2 => throw new CommandException("usage: nmap [inpattern outpattern]"),
            _ => (Bare(line.Text[line.StartOf(1)..line.StartOf(2)].TrimEnd()), Bare(line.From(2))),
        };
        if (ftp.Names.Mapping is null)
            ftp.Say("Nmap off.");
    }

    public static async Task DefineAsync(Session ftp, CommandLine line)
    {
        if (ftp.Input.Tty is not null)
            ftp.Say("Enter macro line by line, terminating it with a null line.");
        // All of it is read even if it is too long, or its lines would run as commands.
        var lines = new List<string>();
        while ((await ftp.AskAsync(""))?.Trim() is { Length: > 0 } text)
        {
            if (lines.Count < Macros.MaxCharacters)
                lines.Add(text);
        }
        ftp.Macros.Define(line.Words[1], lines);
    }

    public static void Help(Session ftp, CommandLine line)
    {
        var table = CommandTable.Of(ftp.Settings.Dialect);
        var commands = line.At(1) is null
            ? table.Commands.Where(command => !ftp.IsProxy || command.Scope != Scope.Local)
            : line.Arguments.Select(table.Find);
        if (line.At(1) is not null || ftp.Settings.IsElks)
        {
            foreach (var command in commands)
                ftp.Say($"{(ftp.Settings.IsElks ? $"{command.Name}:" : command.Syntax)}\t{command.Help}");
            return;
        }
        ftp.Say($"{(ftp.IsProxy ? "Proxy commands" : "Commands")} may be abbreviated.  Commands are:");
        foreach (var row in commands.Chunk(HelpColumns))
            ftp.Say(string.Concat(row.Select(command => command.Name.PadRight(HelpWidth))).TrimEnd());
    }

    /// <summary>What a toggle becomes, or null if the word is neither on nor off.</summary>
    private static bool? StateOf(string? word, bool now) =>
        word?.ToLowerInvariant() switch
        {
            null => !now,
            "on" => true,
            "off" => false,
            _ => null,
        };

    private static long Number(string word, long least, long most) =>
        long.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw new CommandException($"{word}: not a number from {least}{(most >= int.MaxValue ? " up" : $" to {most}")}.");
}
