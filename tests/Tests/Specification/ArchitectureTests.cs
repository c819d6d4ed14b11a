using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;

namespace Conformance.Tests.Specification;

internal sealed class ArchitectureTests
{
    private static readonly string[] Layers =
    [
        "Conformance.Stack",
        "Conformance.Drivers",
        "Conformance.Apps",
        "Conformance.Harness",
        "Conformance.Site",
        "Conformance.Fuzzing",
        "conform",
    ];

    // The ways round the seam: to the OS's files, sockets, terminal, environment, processes, clock and threads.
    private static readonly Regex Forbidden = new(
        @"^System\.(IO\.(File|Directory|FileInfo|DirectoryInfo|FileStream|DriveInfo)|Console"
            + @"|Diagnostics\.(Process|Stopwatch)|Threading\.(Thread|ThreadPool|Timer)"
            + @"|Net\.(Dns|Http\.HttpClient|Sockets\.(Socket|TcpClient|TcpListener|UdpClient)))::"
            + @"|^System\.Environment::(?!get_CurrentManagedThreadId)"
            + @"|^System\.DateTime(Offset)?::get_(Utc)?Now|^System\.TimeProvider::get_System"
            + @"|^System\.Threading\.Tasks\.Task::(Run|Delay|Yield)$"
    );

    [Test]
    public void ReferencesPointOneWay() =>
        Assert.That(
            Layers
                .Index()
                .SelectMany(layer =>
                    Assembly
                        .Load(layer.Item)
                        .GetReferencedAssemblies()
                        .Where(other => Array.IndexOf(Layers, other.Name) > layer.Index)
                        .Select(other => $"{layer.Item} uses {other.Name}")
                ),
            Is.Empty
        );

    [Test]
    public void TheLibraryNeedsNeitherTheFuzzersPackagesNorTheSites()
    {
        using var assets = System.Text.Json.JsonDocument.Parse(File.ReadAllText(Repository.PathOf("src/Harness/obj/project.assets.json")));
        var packages = assets.RootElement.GetProperty("libraries").EnumerateObject().Select(library => library.Name.Split('/')[0]).ToList();

        Assert.That(packages, Does.Contain("Reqnroll"));
        Assert.That(packages.Intersect(["FsCheck", "SharpFuzz", "Fluid.Core"]), Is.Empty);
    }

    /// <summary>ftpio's public side serves a user who has no seam to hand in, and may read a stream without awaiting.</summary>
    [Test]
    public void ProgramsSeeOnlyTheSeam()
    {
        string[] ofFtpIo =
        [
            "System.TimeProvider::get_System",
            "System.Environment::GetEnvironmentVariable",
            "System.Console::get_Error",
            "System.Threading.Tasks.Task::Run",
        ];

        Assert.That(WaysRound("Conformance.Apps"), Is.EquivalentTo(ofFtpIo));
        Assert.That(FoldersUsing(@"\b(TimeProvider\.System|Environment\.Get|Console\.Error|Task\.Run)"), Is.EqualTo("FtpIo"));
        Assert.That(FoldersUsing(@"\bDrivers\."), Is.EqualTo("FtpIo Machine"));
    }

    private static string FoldersUsing(string pattern)
    {
        var apps = Repository.PathOf("src/Apps");
        var files = Directory
            .EnumerateFiles(apps, "*.cs", SearchOption.AllDirectories)
            .Where(file => Regex.IsMatch(File.ReadAllText(file), pattern));
        return string.Join(
            ' ',
            files.Select(file => Path.GetRelativePath(apps, file).Split(Path.DirectorySeparatorChar)[0]).Except(["obj"]).Order()
        );
    }

    /// <summary>From the project's own build, since measuring coverage rewrites the copy beside the tests.</summary>
    private static HashSet<string> WaysRound(string assembly)
    {
        var output = Path.GetRelativePath(Repository.PathOf("tests/Tests"), AppContext.BaseDirectory);
        using var file = new PEReader(
            File.OpenRead(Path.Join(Repository.PathOf("src"), assembly.Split('.')[1], output, $"{assembly}.dll"))
        );
        var metadata = file.GetMetadataReader();
        return
        [
            .. from member in metadata.MemberReferences.Select(metadata.GetMemberReference)
            where member.Parent.Kind == HandleKind.TypeReference
            let type = metadata.GetTypeReference((TypeReferenceHandle)member.Parent)
            let name = $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}::{metadata.GetString(member.Name)}"
            where Forbidden.IsMatch(name)
            select name,
        ];
    }
}
