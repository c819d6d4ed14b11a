using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;

namespace Conformance.Apps.Machine.Shell;

/// <summary>The machine's sh. Every variable is exported.</summary>
internal sealed class Shell(Userland system, Process process, CancellationToken cancellation)
{
    private const int SyntaxError = 2;

    private readonly Dictionary<string, string> _variables = [];
    private string _directory = process.Directory;
    private LineEditor? _editor;
    private int _status;
    private bool _hasExited,
        _isInterrupted;

    public async Task<int> RunAsync(IReadOnlyList<string> arguments)
    {
        if (arguments is ["-c", var line])
        {
            await RunLineAsync(line);
            return _status;
        }
        await using var script = arguments switch
        {
            [] => null,
            [var name] => FileSystemExtensions.Naming(name, () => process.Files.OpenRead(process.PathOf(name))),
            _ => throw new UsageException("usage: sh [-c command | file]"),
        };
        await using var input = new InputReader(script ?? process.Input);
        while (!_hasExited && (input.Tty is null ? await input.ReadLineAsync(cancellation) : await PromptAsync(input)) is { } next)
        {
            _isInterrupted = false;
            using var caught = input.Tty is null ? null : process.Signals.CatchInterrupt(() => _isInterrupted = true);
            await RunLineAsync(next);
            if (_isInterrupted)
                process.Print("\n");
        }
        return _status;
    }

    private async Task<string?> PromptAsync(InputReader input)
    {
        using var typing = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var caught = process.Signals.CatchInterrupt(typing.Cancel);
        var prompt = Text.WireText.Printable(Variable("PS1") ?? "# ");
        try
        {
            // Editing needs a screen that understands escape sequences.
            if (Variable("TERM") is null or "" or "dumb" or "unknown")
            {
                process.Print(prompt);
                return await input.ReadLineAsync(typing.Token);
            }

            _editor ??= new LineEditor(process, input, input.Tty!) { Complete = typed => Task.FromResult(Complete(typed)) };
            return await _editor.ReadAsync(prompt, typing.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            process.Print("\n");
            return "";
        }
    }

    /// <summary>The first word is a program's name, and any other a file's.</summary>
    private Completions Complete(string typed)
    {
        var start = typed.LastIndexOf(' ') + 1;
        var word = typed[start..];
        var folder = word[..(word.LastIndexOf('/') + 1)];
        var path = UnixPath.Resolve(_directory, folder);
        IEnumerable<string> choices = [];
        if (start == 0)
            choices = system.Programs.Keys.Order(StringComparer.Ordinal).Select(name => $"{name} ");
        else if (process.Files.Find(path) is { IsDirectory: true })
            choices = process.Files.List(path).Select(entry => folder + entry.Name + (entry.IsDirectory ? "/" : " "));
        return new Completions(start, [.. choices.Where(choice => choice.StartsWith(word, StringComparison.Ordinal))]);
    }

    private string? Variable(string name) => name == "?" ? $"{_status}" : _variables.GetValueOrDefault(name) ?? process.Variable(name);

    private async Task RunLineAsync(string line)
    {
        List<Pipeline> pipelines = [];
        try
        {
            pipelines = ShellSyntax.Parse(line);
        }
        catch (FormatException error)
        {
            process.Complain($"sh: {error.Message}");
            _status = SyntaxError;
        }
        foreach (var pipeline in pipelines.TakeWhile(_ => !_hasExited && !_isInterrupted))
        {
            cancellation.ThrowIfCancellationRequested();
            if (pipeline.After == ";" || (pipeline.After == "&&") == (_status == 0))
                _status = await RunPipelineAsync(pipeline.Commands);
        }
    }

    private async Task<int> RunPipelineAsync(List<SimpleCommand> commands)
    {
        var pipes = commands.Skip(1).Select(_ => new SimulatedPipe(system.Simulator)).ToList();
        var running = commands.Select(
            (command, i) => RunCommandAsync(command, pipes.ElementAtOrDefault(i - 1)?.Reader, pipes.ElementAtOrDefault(i)?.Writer)
        );
        return (await Task.WhenAll(running))[^1];
    }

    /// <summary>It owns the pipes' ends, and closes them when the command ends.</summary>
    private async Task<int> RunCommandAsync(SimpleCommand command, Stream? input, Stream? output)
    {
        List<Stream?> owned = [input, output];
        try
        {
            var like = process with { Input = input ?? process.Input, Output = output ?? process.Output, Directory = _directory };
            foreach (var (how, word) in command.Redirections)
            {
                var name = Words(word).FirstOrDefault("");
                var file = FileSystemExtensions.Naming(name, () =>
                    how == "<" ? like.Files.OpenRead(like.PathOf(name)) : like.Files.Write(like.PathOf(name), append: how == ">>")
                );
                owned.Add(file);
                like =
                    how == "<" ? like with { Input = file }
                    : how == "2>" ? like with { Error = file }
                    : like with { Output = file };
            }
            var written = command.Words is ["export", .. var exported]
                ? exported.FindAll(word => ShellSyntax.AssignmentOf(word) is not null)
                : command.Words;
            var assignments = written
                .Select(ShellSyntax.AssignmentOf)
                .TakeWhile(assignment => assignment is not null)
                .Select(assignment => assignment!.Value)
                .ToList();
            var words = written.Skip(assignments.Count).SelectMany(Words).ToList();
            // Before a command, they hold only for it.
            var variables = words.Count == 0 ? _variables : new(_variables);
            assignments.ForEach(assignment => variables[assignment.Name] = ShellSyntax.Expand(assignment.Value, Variable));
            like = like with { Variable = name => variables.GetValueOrDefault(name) ?? process.Variable(name) };
            return Builtin(words, like) ?? await system.Start(words, like).Exit;
        }
        catch (IOException error)
        {
            process.Complain($"sh: {error.Message}");
            return 1;
        }
        finally
        {
            owned.ForEach(stream => stream?.Dispose());
        }
    }

    private IEnumerable<string> Words(string word) =>
        Glob.Expand(process.Files, _directory, ShellSyntax.Expand(word, Variable, asPattern: true), Variable("HOME"))
            .Where(expanded => expanded != "" || word.AsSpan().ContainsAny('"', '\''));

    /// <summary>Null unless the command is the shell's own.</summary>
    private int? Builtin(List<string> words, Process like)
    {
        switch (words)
        {
            case []:
                return 0;
            case ["exit", ..]:
                _hasExited = true;
                return int.TryParse(words.ElementAtOrDefault(1), out var status) ? status : _status;
            case ["cd", ..]:
                var name = words.ElementAtOrDefault(1) ?? Variable("HOME") ?? UnixPath.Root;
                _directory = like.Files.Find(like.PathOf(name)) is { IsDirectory: true }
                    ? like.PathOf(name)
                    : throw new IOException($"cd: {name}: No such directory");
                return 0;
            case ["help"]:
                like.PrintLine("cd, exit, export, help; and these programs:");
                foreach (var program in system.Programs.Values.OrderBy(program => program.Name, StringComparer.Ordinal))
                    like.PrintLine($"  {program.Name,-9} {program.Summary}");
                return 0;
            default:
                return null;
        }
    }
}
