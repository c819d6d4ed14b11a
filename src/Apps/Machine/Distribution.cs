using System.Text;
using Conformance.Apps.Files;
using Conformance.Apps.Machine.Shell;
using Conformance.Stack.Files;

namespace Conformance.Apps.Machine;

/// <summary>The files that the machine comes with. Where a disk lacks one of the settings files, this one counts.</summary>
internal static class Distribution
{
    public const string BootOptions = "/bootopts",
        Hosts = "/etc/hosts",
        NetConfig = "/etc/net.cfg",
        Profile = "/etc/profile",
        Home = "/root",
        WebRoot = "/var/www";

    private static readonly Dictionary<string, string> Files = new()
    {
        [BootOptions] = """
            ## boot options
            #net=ne0                # start the network at boot
            #ne0=12,0x300,,0x80     # irq, port, ram, flags
            #netbufs=2,1            # receive and transmit buffers
            """,
        [Hosts] = """
            127.0.0.1 localhost
            10.0.2.2  gateway
            10.0.2.15 elks15 tlvc15 elks1 tlvc1
            10.0.2.16 elks16 tlvc16
            10.0.2.17 elks17 tlvc17
            """,
        [NetConfig] = """
            # LOCALIP, HOSTNAME, GATEWAY and NETMASK in /bootopts come before these.
            localip=10.0.2.15
            gateway=10.0.2.2
            netmask=255.255.255.0
            #mtu="-m 1000"
            link=ne0
            device=/dev/ttyS0
            baud=38400

            # Each word names a variable below. Add httpd to serve /var/www.
            netstart="telnetd ftpd"
            telnetd="telnetd"
            ftpd="ftpd -d"
            httpd="httpd"
            """,
        [Profile] = "#export QEMU=1",
        [$"{WebRoot}/index.html"] = "<!DOCTYPE html><title>ELKS</title><h1>This page comes from the simulated machine.</h1>",
    };

    /// <summary>Fills a disk, if it is blank.</summary>
    public static void Install(IFileSystem disk)
    {
        if (disk.Names(UnixPath.Root).Count > 0)
            return;
        foreach (var (path, text) in Files)
            disk.WriteAll(path, Encoding.UTF8.GetBytes($"{text}\n"));
        Array.ForEach(["/dev", "/tmp", Home], disk.CreateDirectories);
    }

    public static string Read(IFileSystem disk, string path)
    {
        try
        {
            return disk.ReadSettings(path) ?? Files[path];
        }
        catch (IOException error)
        {
            throw new IOException($"{path}: {error.Message}");
        }
    }

    /// <summary>
    /// The assignments of a shell fragment, over those that it comes with. Its commands are not run, nor are its functions.
    /// </summary>
    public static Dictionary<string, string> ReadVariables(IFileSystem disk, string path, Func<string, string?> outer)
    {
        var variables = new Dictionary<string, string>();
        foreach (var text in (string[])[Files[path], Read(disk, path)])
        {
            var isInFunction = false;
            foreach (var (index, line) in text.Split('\n').Select(line => line.Trim()).Index())
            {
                isInFunction =
                    (isInFunction || (line.Contains("()", StringComparison.Ordinal) && line is not ['#', ..])) && !line.EndsWith('}');
                var rest = line.StartsWith("export ", StringComparison.Ordinal) ? line["export ".Length..].TrimStart() : line;
                if (isInFunction || ShellSyntax.AssignmentOf(rest) is null)
                    continue;
                try
                {
                    foreach (var word in ShellSyntax.Parse(rest).SelectMany(pipeline => pipeline.Commands[0].Words))
                    {
                        if (ShellSyntax.AssignmentOf(word) is var (name, value))
                            variables[name] = ShellSyntax.Expand(value, other => variables.GetValueOrDefault(other) ?? outer(other));
                    }
                }
                catch (FormatException error)
                {
                    throw new FormatException($"{path}:{index + 1}: {error.Message}");
                }
            }
        }
        return variables;
    }
}
