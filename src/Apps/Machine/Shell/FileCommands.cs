using System.Globalization;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;

namespace Conformance.Apps.Machine.Shell;

/// <summary>The small commands that the manuals' how-tos take for granted.</summary>
internal static class FileCommands
{
    public static IEnumerable<ProgramEntry> All =>
        [
            new("cat", "cat [file ...]: copy files to standard output", CatAsync),
            new("more", "more [file ...]: the pager, which does not stop", CatAsync),
            new("echo", "echo [-n] [word ...]: print words", EchoAsync),
            new("sleep", "sleep seconds: wait", SleepAsync),
            ProgramEntry.Simple("pwd", "pwd: print the directory", "", 0, (_, process) => process.PrintLine(process.Directory)),
            ProgramEntry.Simple("ls", "ls [-al] [path ...]: list files", "al1", 0, List),
            Each("mkdir", "mkdir [-p] directory ...: make directories", "p", (options, files, path) =>
            {
                if (options.Has('p'))
                    files.CreateDirectories(path);
                else
                    files.CreateDirectory(path, FileSystemExtensions.DirectoryMode);
            }),
            Each("rmdir", "rmdir directory ...: remove empty directories", "", (_, files, path) => files.DeleteDirectory(path)),
            Each("rm", "rm [-fr] path ...: remove files", "fr", Remove),
            ProgramEntry.Simple("ln", "ln -s target name: make a symbolic link", "s", 2, (options, process) =>
                ToDestination(options, process, (target, path) =>
                    process.Files.CreateLink(
                        path,
                        options.Has('s') ? target : throw new UsageException("there are only symbolic links: use -s")
                    )
                )
            ),
            ProgramEntry.Simple("cp", "cp from ... to: copy files", "", 2, (options, process) =>
                ToDestination(options, process, (source, path) => Copy(process.Files, process.PathOf(source), path))
            ),
            ProgramEntry.Simple("date", "date: print the time, in UTC", "", 0, (options, process) =>
                process.PrintLine(
                    options.Operands.Count == 0
                        ? process.Host.Clock.GetUtcNow().ToString("ddd MMM dd HH:mm:ss yyyy", CultureInfo.InvariantCulture)
                        : throw new UsageException("the clock cannot be set")
                )
            ),
            ProgramEntry.Simple("mv", "mv from to: rename a file", "", 2, (options, process) =>
                ToDestination(options, process, (source, path) => process.Files.Move(process.PathOf(source), path))
            ),
            ProgramEntry.Simple("chmod", "chmod octal path ...: set permissions", "", 2, (options, process) =>
            {
                var mode = Octal.Mode(options.Operands[0]) ?? throw new UsageException("a mode is an octal number up to 777");
                ForEach(options.Operands.Skip(1), name => process.Files.SetMode(process.PathOf(name), mode));
            }),
        ];

    private static ProgramEntry Each(string name, string summary, string letters, Action<Getopt, IFileSystem, string> run) =>
        ProgramEntry.Simple(name, summary, letters, 1, (options, process) =>
            ForEach(options.Operands, operand => run(options, process.Files, process.PathOf(operand)))
        );

    /// <summary>One name's failure does not stop the others.</summary>
    private static void ForEach(IEnumerable<string> names, Action<string> action)
    {
        var failures = new List<string>();
        foreach (var name in names)
        {
            try
            {
                action(name);
            }
            catch (FileSystemException error)
            {
                failures.Add($"{name}: {error.Message}");
            }
        }
        if (failures.Count > 0)
            throw new IOException(string.Join("; ", failures));
    }

    private static void ToDestination(Getopt options, Process process, Action<string, string> action)
    {
        var destination = process.PathOf(options.Operands[^1]);
        var isDirectory = process.Files.Find(destination) is { IsDirectory: true };
        if (!isDirectory && options.Operands.Count > 2)
            throw new IOException($"{options.Operands[^1]}: Not a directory");
        ForEach(options.Operands[..^1], source =>
            action(source, isDirectory ? UnixPath.Join(destination, UnixPath.Name(source)) : destination)
        );
    }

    private static void Copy(IFileSystem files, string source, string destination)
    {
        using var from = files.OpenRead(source);
        if (from is Stack.Terminals.Tty)
            throw new IOException($"{source} is a terminal, which cat and sercat can copy from");
        if (files.RealPath(source) == files.RealPath(destination))
            throw new IOException($"{source} cannot be copied onto itself");
        using var to = files.Find(destination) is null ? files.CreateFile(destination, files.Find(source)!.Mode) : files.Write(destination);
        from.CopyTo(to);
    }

    private static void Remove(Getopt options, IFileSystem files, string path)
    {
        var (isLink, entry) = (files.Find(UnixPath.Parent(path)) is not null && files.LinkTarget(path) is not null, files.Find(path));
        if (path == UnixPath.Root)
            throw new FileSystemException(FileError.Denied);
        if (!isLink && entry is { IsDirectory: true } && options.Has('r'))
        {
            foreach (var name in files.Names(path))
                Remove(options, files, UnixPath.Join(path, name));
            files.DeleteDirectory(path);
        }
        else if (isLink || entry is not null || !options.Has('f'))
        {
            files.DeleteFile(path);
        }
    }

    private static void List(Getopt options, Process process)
    {
        var files = process.Files;
        void Show(string path, string name)
        {
            var target = files.LinkTarget(path);
            var entry = target is null
                ? files.Find(path) ?? throw new FileSystemException(FileError.NotFound)
                : files.Find(UnixPath.Parent(path))! with
                {
                    Length = target.Length,
                    Mode = Octal.AllPermissions,
                };
            var kind =
                target is not null ? 'l'
                : entry.IsDirectory ? 'd'
                : '-';
            var facts = string.Create(
                CultureInfo.InvariantCulture,
                $"{kind}{Octal.Letters(entry.Mode)} 1 root root {entry.Length,8} {entry.Modified.UtcDateTime:MMM dd HH:mm}"
            );
            process.PrintLine(options.Has('l') ? $"{facts} {name}{(target is null ? "" : $" -> {target}")}" : name);
        }

        ForEach(options.Operands.DefaultIfEmpty("."), operand =>
        {
            var path = process.PathOf(operand);
            if (files.Find(path) is not { IsDirectory: true })
            {
                Show(path, operand);
                return;
            }
            if (options.Operands.Count > 1)
                process.PrintLine($"{operand}:");
            foreach (var name in files.Names(path).Where(name => options.Has('a') || name[0] != '.'))
                Show(UnixPath.Join(path, name), name);
        });
    }

    private static async Task<int> CatAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        foreach (var name in arguments.DefaultIfEmpty("-"))
        {
            await using var file = process.Open(name);
            // No further than it goes now, or "cat a >> a" would never end.
            var source = file ?? process.Input;
            await Process.CopyAsync(source, process.Output, source.CanSeek ? source.Length - source.Position : long.MaxValue, cancellation);
        }
        return 0;
    }

    private static async Task<int> EchoAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var text = arguments is ["-n", ..] ? string.Join(' ', arguments.Skip(1)) : $"{string.Join(' ', arguments)}\n";
        await process.Output.WriteAsync(WireText.Encode(text), cancellation);
        return 0;
    }

    private static async Task<int> SleepAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        if (arguments is not [var text] || !ushort.TryParse(text, CultureInfo.InvariantCulture, out var seconds))
            throw new UsageException("usage: sleep seconds");
        await process.Host.Clock.DelayAsync(TimeSpan.FromSeconds(seconds), cancellation);
        return 0;
    }
}
