using Conformance.Apps.Programs;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>Reads commands and carries them out.</summary>
internal sealed class CommandLoop(Session ftp)
{
    private const string Prompt = "ftp> ";

    private LineEditor? _editor;

    public async Task RunAsync()
    {
        while (!ftp.IsOver)
        {
            CommandLine? line = null;
            await ftp.InterruptibleAsync(async () => line = await ReadAsync() is { } text ? ftp.Parse(text) : null);
            if (line is not null)
                await ftp.InterruptibleAsync(() => ExecuteAsync(line));
        }
    }

    public async Task ExecuteAsync(CommandLine line)
    {
        if (line.At(0) is not { } word)
            return;
        var command = CommandTable.Of(ftp.Settings.Dialect).Find(word);
        if (ftp.IsProxy && command.Scope == Scope.Local)
            throw new CommandException("?Invalid proxy command.");
        if (command.Scope == Scope.Connected)
            _ = ftp.Server;
        while (line.Arguments.Length < command.Required.Length && ftp is { Settings.IsElks: false, Input.Tty: not null })
        {
            if (await ftp.AskAsync($"({command.Required[line.Arguments.Length]}) ") is not { } more || string.IsNullOrWhiteSpace(more))
                break;
            line = ftp.Parse($"{line.Text} {more}");
        }
        if (line.Arguments.Length < command.Required.Length && ftp.Settings.IsElks)
            throw new CommandException("Command needs parameter.");
        if (line.Arguments.Length < command.Required.Length || line.Arguments.Length > command.MaxArguments)
            throw new CommandException($"usage: {command.Syntax}");
        await command.Run(ftp, line);
        if (command.MovesFiles && ftp.Settings[Toggle.Bell])
            ftp.Process.Print("\a");
    }

    public async Task RunMacroAsync(string name, IReadOnlyList<string> arguments)
    {
        using var nesting = ftp.Macros.Enter();
        foreach (var text in ftp.Macros.Expand(name, arguments))
        {
            ftp.Interrupt.ThrowIfCancellationRequested();
            if (ftp.IsOver || ftp.Macros.IsTooDeep)
                return;
            ftp.Report(text);
            await ftp.AttemptAsync(() => ExecuteAsync(ftp.Parse(text)));
        }
    }

    private async Task<string?> ReadAsync()
    {
        try
        {
            var text =
                ftp.Input.Tty is not { } tty ? await ftp.Input.ReadLineAsync(ftp.Interrupt)
                : !ftp.Settings[Toggle.Editing] ? await ftp.AskAsync(Prompt)
                : await (
                    _editor ??= new LineEditor(ftp.Process, ftp.Input, tty) { Complete = typed => Completion.OfAsync(ftp, typed) }
                ).ReadAsync(Prompt, ftp.Interrupt);
            ftp.IsOver |= text is null;
            return text;
        }
        catch (IOException)
        {
            // The rest of an overlong line must not be taken for a command, and a terminal that has gone stays gone.
            ftp.IsOver = true;
            throw;
        }
    }
}
