using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Conformance.Tests.Support;

/// <summary>A type, and the folder of the file that declares it, such as "src/Stack/Tcp". Its namespace plays no part.</summary>
internal sealed record SourceType(string Folder, string Name)
{
    public bool IsUnder(string folder) => Folder == folder || Folder.StartsWith($"{folder}/", StringComparison.Ordinal);

    public override string ToString() => $"{Folder}/{Name}";
}

/// <summary>The code of one type names another type, or a member of it.</summary>
internal sealed record TypeUse(SourceType User, SourceType Used)
{
    public override string ToString() => $"{User} uses {Used}";
}

/// <summary>
/// Which of our types use which, in every project under src. This asks the compiler about the source, because a built assembly keeps
/// no trace of where a constant or an enum's value came from. The projects must have been built.
/// </summary>
internal sealed class SourceUses
{
    private static readonly Lazy<SourceUses> Cached = new(() => new SourceUses());

    private readonly Dictionary<string, CSharpCompilation> _compilations = [];
    private readonly HashSet<TypeUse> _uses = [];
    private readonly List<string> _unresolved = [];
    private readonly MetadataReference[] _libraries = Libraries();

    private SourceUses()
    {
        // Kestrel's transport has no folders to compare, and needs ASP.NET, which the tests do not load.
        var projects = Directory.EnumerateFiles(Repository.PathOf("src"), "*.csproj", SearchOption.AllDirectories);
        foreach (var project in projects.Where(project => Path.GetFileName(project) != "Kestrel.csproj"))
            Compile(Path.GetFullPath(project));
        var models = _compilations.Values.SelectMany(compilation =>
            compilation.SyntaxTrees.Where(tree => !IsBuildOutput(tree.FilePath)).Select(tree => compilation.GetSemanticModel(tree))
        );
        Parallel.ForEach(models, Read);
    }

    /// <summary>Every use that crosses from one folder to another, in a fixed order.</summary>
    public static IEnumerable<TypeUse> All => Cached.Value._uses.OrderBy(use => use.ToString(), StringComparer.Ordinal);

    /// <summary>The names that the compiler could not resolve. Each could hide a use.</summary>
    public static IEnumerable<string> Unresolved => Cached.Value._unresolved;

    /// <summary>The framework and the packages, which the tests can load too. Our own assemblies are compiled from source.</summary>
    private static MetadataReference[] Libraries()
    {
        var paths = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator);
        return
        [
            .. paths
                .Where(path => !Path.GetFileName(path).StartsWith("conform", StringComparison.OrdinalIgnoreCase))
                .Select(path => MetadataReference.CreateFromFile(path)),
        ];
    }

    private static string FolderOf(string file) => Path.GetRelativePath(Repository.Root, Path.GetDirectoryName(file)!).Replace('\\', '/');

    private static bool IsBuildOutput(string file) => FolderOf(file).Split('/').Any(part => part is "obj" or "bin");

    /// <summary>A project's own files, and those in which its build wrote the global usings and InternalsVisibleTo.</summary>
    private static IEnumerable<string> SourceFiles(string folder)
    {
        var configuration = Path.GetRelativePath(Repository.PathOf("tests/Tests/bin"), AppContext.BaseDirectory);
        var written = Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories).Where(file => !IsBuildOutput(file));
        return written.Concat(Directory.EnumerateFiles(Path.Join(folder, "obj", configuration), "*.cs"));
    }

    /// <summary>The outermost type around a node. Code outside any type goes by its file's name.</summary>
    private static SourceType TypeAround(SyntaxNode node)
    {
        var file = node.SyntaxTree.FilePath;
        var declaration = node.AncestorsAndSelf().OfType<BaseTypeDeclarationSyntax>().LastOrDefault();
        return new SourceType(FolderOf(file), declaration?.Identifier.Text ?? Path.GetFileNameWithoutExtension(file));
    }

    private static bool NamesSomething(SyntaxNode node) =>
        node is SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax or ElementAccessExpressionSyntax;

    private CSharpCompilation Compile(string project)
    {
        if (_compilations.TryGetValue(project, out var known))
            return known;

        var folder = Path.GetDirectoryName(project)!;
        var xml = XDocument.Load(project);
        var references = new HashSet<MetadataReference>(_libraries);
        foreach (var reference in xml.Descendants("ProjectReference"))
        {
            var other = Compile(Path.GetFullPath(reference.Attribute("Include")!.Value.Replace('\\', '/'), folder));
            references.Add(other.ToMetadataReference());
            references.UnionWith(other.References);
        }

        var name = xml.Descendants("AssemblyName").FirstOrDefault()?.Value ?? $"Conformance.{Path.GetFileNameWithoutExtension(project)}";
        var trees = SourceFiles(folder).Select(file => CSharpSyntaxTree.ParseText(File.ReadAllText(file), path: file));
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        return _compilations[project] = CSharpCompilation.Create(name, trees, references, options);
    }

    private void Read(SemanticModel model)
    {
        // A using directive is not a use. What it lets the code name is.
        var nodes = model.SyntaxTree.GetRoot().DescendantNodes(node => node is not UsingDirectiveSyntax);
        foreach (var node in nodes.Where(NamesSomething))
        {
            var info = model.GetSymbolInfo(node);
            // A method group in nameof has only candidates.
            var symbol = info.Symbol ?? info.CandidateSymbols.FirstOrDefault();
            var isKeyword = node is IdentifierNameSyntax { Identifier.Text: "nameof" or "notnull" };
            if (symbol is null && !isKeyword && model.GetTypeInfo(node).Type is IErrorTypeSymbol)
                AddUnresolved(node);
            else if (symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol or IEventSymbol)
                AddUses(node, symbol);
        }
    }

    private void AddUses(SyntaxNode node, ISymbol symbol)
    {
        // Tuples and anonymous types count as declared wherever they were first written.
        if (symbol is ITypeSymbol { IsTupleType: true } or ITypeSymbol { IsAnonymousType: true })
            return;
        if (symbol.ContainingType is { IsTupleType: true } or { IsAnonymousType: true })
            return;

        foreach (var location in symbol.OriginalDefinition.Locations.Where(location => location.IsInSource))
        {
            if (location.SourceTree == node.SyntaxTree)
                continue;
            var use = new TypeUse(TypeAround(node), TypeAround(location.SourceTree!.GetRoot().FindNode(location.SourceSpan)));
            if (use.User.Folder == use.Used.Folder)
                continue;
            lock (_uses)
                _uses.Add(use);
        }
    }

    private void AddUnresolved(SyntaxNode node)
    {
        lock (_unresolved)
            _unresolved.Add($"{node} in {TypeAround(node)}");
    }
}
